package org.pulsegate.adapters.intellivue;

import java.util.HexFormat;
import java.util.List;

/**
 * Builds messages. They are put together as hexadecimal text, which reads like the protocol's
 * tables.
 */
final class Messages {
  static final int REQUEST = 1;
  static final int RESULT = 2;
  static final int ERROR = 3;
  static final int PARTIAL_RESULT = 5;
  static final int CONFIRMED_EVENT = 1;
  static final int SET = 5;
  static final int ACTION = 7;
  static final int CREATED = 0x0d06;
  static final int SINGLE_POLL = 0x0c16;
  static final int EXTENDED_POLL = 0xf13b;
  static final int NUMERICS = 0x0006;
  static final int WAVES = 0x0009;
  static final int MONITOR = 0x0021;
  static final int ALARMS = 0x0036;
  static final int WAVE_LIST = 0xf23a;
  static final int TICK_US = 125;
  static final String MONITOR_ID = "002100000000";

  /** As a client, for numerics each second and for waves, in messages of up to 1456 bytes. */
  static final String ASSOCIATE =
      """
      0DFF0128 0508130100160102800014020002 C1FF0116
      3180A0808001010000A280A003000001A4803080020101060452010001308006025101000000003080020102060C
      2A8648CE14020100000001013080060C2A8648CE1402010000000201000000000000618030800201 01A0806080A1
      80060C2A8648CE14020100000003010000BE802880060C2A8648CE140201000000010102010281
      820080 80000000 40000000 00000000 80000000 20000000 00000000
      00020064 00010028 80000000 00000FA0 000005B0 000005B0 FFFFFFFF 60000000
      0001000C F0010008 8E000000 00000000
      01020034 00060030 0001002100000001 00010006000000C9 000100090000003C 0001000500000010
      0001002A00000001 0001003600000001
      00000000000000000000000000000000\
      """;

  static final String RELEASE = "0918C11661803080020101A08062808001000000000000000000";

  private Messages() {}

  static byte[] framed(String hex) {
    return Frames.frame(HexFormat.of().parseHex(hex.replaceAll("\\s", "")));
  }

  static String u16(int value) {
    return HexFormat.of().toHexDigits((short) value);
  }

  static String u32(int value) {
    return HexFormat.of().toHexDigits(value);
  }

  static String block(String content) {
    return u16(content.length() / 2) + content;
  }

  static String list(List<String> items) {
    return u16(items.size()) + block(String.join("", items));
  }

  static String attribute(int id, String value) {
    return u16(id) + block(value);
  }

  static String data(int operation, int invokeId, int command, String body) {
    return "e1000002" + u16(operation) + block(u16(invokeId) + u16(command) + block(body));
  }

  static String confirmCreated(int invokeId, int ticks) {
    return data(
        RESULT, invokeId, CONFIRMED_EVENT, MONITOR_ID + u32(ticks) + u16(CREATED) + block(""));
  }

  /** A poll of one answer, or of answers for some seconds. */
  static String poll(int number, int objectClass, int group, int seconds) {
    String what = u16(number) + "0001" + u16(objectClass) + u16(group);
    String period = list(List.of(attribute(0xf13e, u32(seconds * 8000))));
    return data(
        REQUEST,
        number,
        ACTION,
        MONITOR_ID
            + "00000000"
            + (seconds == 0
                ? u16(SINGLE_POLL) + block(what)
                : u16(EXTENDED_POLL) + block(what + period)));
  }

  static String setWaves(int invokeId, List<Integer> ids) {
    String labels = list(ids.stream().map(id -> "0002" + u16(id)).toList());
    return data(
        REQUEST,
        invokeId,
        SET,
        MONITOR_ID + "00000000" + list(List.of("0000" + attribute(WAVE_LIST, labels))));
  }
}
