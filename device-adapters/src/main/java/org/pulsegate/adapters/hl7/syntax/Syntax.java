package org.pulsegate.adapters.hl7.syntax;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HL7Exception;
import ca.uhn.hl7v2.model.GenericMessage;
import ca.uhn.hl7v2.model.GenericSegment;
import ca.uhn.hl7v2.parser.DefaultEscaping;
import ca.uhn.hl7v2.parser.EncodingCharacters;
import ca.uhn.hl7v2.parser.GenericModelClassFactory;
import ca.uhn.hl7v2.parser.ParserConfiguration;
import ca.uhn.hl7v2.parser.PipeParser;
import ca.uhn.hl7v2.validation.impl.ValidationContextFactory;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.recording.TextFiles;

/** The delimiters of one message, and HAPI's parser set up to take what devices really send. */
public final class Syntax {
  private static final PipeParser PARSER = parser();

  private final EncodingCharacters characters;
  private final GenericMessage holder = new GenericMessage.V26(PARSER.getFactory());

  /** The delimiters are the four characters of MSH-2. */
  public Syntax(char fieldSeparator, String delimiters) {
    characters = new EncodingCharacters(fieldSeparator, delimiters);
    holder.setParser(PARSER);
  }

  public char fieldSeparator() {
    return characters.getFieldSeparator();
  }

  public char componentSeparator() {
    return characters.getComponentSeparator();
  }

  public GenericSegment blank(String name) {
    return new GenericSegment(holder, name);
  }

  public GenericSegment parse(String name, String text) throws HL7Exception {
    GenericSegment segment = blank(name);
    PARSER.parse(segment, text, characters);
    return segment;
  }

  public String encode(GenericSegment segment) {
    return PipeParser.encode(segment, characters);
  }

  /**
   * Segments are parsed one by one as generic ones, since strict structures refuse real messages.
   */
  private static PipeParser parser() {
    ParserConfiguration configuration = new ParserConfiguration();
    configuration.setEscaping(
        new DefaultEscaping() {
          @Override
          public String unescape(String text, EncodingCharacters characters) {
            return Syntax.unescape(text, characters);
          }
        });
    return new DefaultHapiContext(
            configuration, ValidationContextFactory.noValidation(), new GenericModelClassFactory())
        .getPipeParser();
  }

  /**
   * HAPI leaves hexadecimal escapes as they are, and drops a lone backslash, which could make two
   * ids one.
   */
  private static String unescape(String text, EncodingCharacters characters) {
    char escape = characters.getEscapeCharacter();
    if (text.indexOf(escape) < 0) {
      return text;
    }
    String mark = Pattern.quote(String.valueOf(escape));
    return Pattern.compile(mark + "([FSRTEHN]|X(?:\\p{XDigit}{2}){1,100})" + mark)
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    switch (found.group(1)) {
                      case "F" -> String.valueOf(characters.getFieldSeparator());
                      case "S" -> String.valueOf(characters.getComponentSeparator());
                      case "R" -> String.valueOf(characters.getRepetitionSeparator());
                      case "T" -> String.valueOf(characters.getSubcomponentSeparator());
                      case "E" -> String.valueOf(escape);
                      case "H", "N" -> "";
                      default ->
                          TextFiles.guessed(HexFormat.of().parseHex(found.group(1).substring(1)));
                    }));
  }
}
