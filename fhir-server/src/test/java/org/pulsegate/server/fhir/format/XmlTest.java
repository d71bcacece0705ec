package org.pulsegate.server.fhir.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each pair of texts follows FHIR R4's pages on the XML and JSON formats. */
class XmlTest {

  private static String patient(String children) {
    return ("<Patient xmlns='http://hl7.org/fhir'>" + children + "</Patient>").replace('\'', '"');
  }

  private static String patientJson(String fields) {
    return ("{'resourceType':'Patient'," + fields + "}").replace('\'', '"');
  }

  private static void assertEquivalent(String children, String fields) {
    assertThat(XmlReader.read(patient(children))).isEqualTo(patientJson(fields));
    assertThat(XmlWriter.write(patientJson(fields), false)).isEqualTo(patient(children));
  }

  @Test
  void aDecimalKeepsItsDigitsAndAnExtensionsUrlIsAnAttribute() {
    assertEquivalent(
        "<extension url='u'><valueDecimal value='1.50e2'/></extension>",
        "'extension':[{'url':'u','valueDecimal':1.50e2}]");
  }

  @Test
  void theDefinitionDecidesWhatIsAnArrayAndWhatIsQuoted() {
    assertEquivalent(
        "<active value='true'/><name><given value='true'/></name>",
        "'active':true,'name':[{'given':['true']}]");
  }

  @Test
  void theIdsOfRepeatedPrimitivesLineUpByNulls() {
    assertEquivalent(
        "<name><given value='A'/><given id='g' value='B'/></name>",
        "'name':[{'given':['A','B'],'_given':[null,{'id':'g'}]}]");
  }

  @Test
  void markupAndLineBreaksInAValueSurvive() {
    assertEquivalent(
        "<name><text value='a&lt;b&amp;&quot;&#10;'/></name>", "'name':[{'text':'a<b&\\'\\n'}]");
  }

  @Test
  void aNarrativeIsXhtmlInXmlAndAStringInJson() {
    String div = "<div xmlns='http://www.w3.org/1999/xhtml'>a &amp; <b>b</b><br/></div>";
    assertEquivalent(
        "<text>" + div + "</text>", "'text':{'div':'" + div.replace("'", "\\'") + "'}");
  }

  @Test
  void aContainedResourceIsWrappedInItsType() {
    assertEquivalent(
        "<contained><Device xmlns='http://hl7.org/fhir'><id value='d'/></Device></contained>",
        "'contained':[{'resourceType':'Device','id':'d'}]");
  }

  @Test
  void xmlHasTheOrderOfTheDefinitionWhateverTheJsonHad() {
    assertThat(XmlWriter.write(patientJson("'gender':'male','active':true"), false))
        .isEqualTo(patient("<active value='true'/><gender value='male'/>"));
  }

  @Test
  void aDoctypeIsRefused() {
    assertThatThrownBy(() -> XmlReader.read("<!DOCTYPE Patient [<!ENTITY e 'x'>]>" + patient("")))
        .hasMessageContaining("may not have a DOCTYPE");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "<colour value='red'/>; <colour>",
        "<gender>male</gender>; has text",
        "<gender/>; has no value",
        "<active value='true'/><active value='false'/>; only once",
        "<gender xmlns='urn:x' value='male'/>; namespace"
      })
  void badXmlIsRefusedWithItsCause(String children, String cause) {
    assertThatThrownBy(() -> XmlReader.read(patient(children)))
        .hasFieldOrPropertyWithValue("status", 400)
        .hasMessageContaining(cause);
  }
}
