package org.pulsegate.adapters.driver;

import org.pulsegate.computation.signal.Named;

/** The settings of a serial line of 8 data bits and 1 stop bit. XON/XOFF is never on. */
public record Line(int baud, Parity parity, boolean rtsCts) {
  /** The parity bit. */
  public enum Parity implements Named {
    NONE,
    ODD,
    EVEN
  }

  /** 8N1 with no flow control. */
  public static Line plain(int baud) {
    return new Line(baud, Parity.NONE, false);
  }

  @Override
  public String toString() {
    return baud + " 8" + parity.name().charAt(0) + "1" + (rtsCts ? " RTS/CTS" : "");
  }
}
