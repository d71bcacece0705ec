package org.pulsegate.adapters.link;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import java.io.IOException;
import java.util.Arrays;
import org.pulsegate.adapters.simulator.Outlet;

/** The device's end of a simulated serial line. A program opens {@link #path()} as a real port. */
@SuppressWarnings("deprecation") // Released programs hold one as an Outlet.
public final class PseudoTerminal implements Outlet {
  private static final int READ_WRITE = 2;
  private static final int NON_BLOCKING = Platform.isMac() ? 0x4 : 0x800;
  private static final int NOT_CONTROLLING = Platform.isMac() ? 0x20000 : 0x100;

  /** Larger than {@code struct termios} on any system; its fields are never touched here. */
  private static final int TERMIOS_BYTES = 256;

  private interface Libc extends Library {
    @SuppressWarnings("MemberName") // The C library's own name.
    int posix_openpt(int flags) throws LastErrorException;

    int grantpt(int fd);

    int unlockpt(int fd);

    String ptsname(int fd);

    int tcgetattr(int fd, byte[] termios);

    void cfmakeraw(byte[] termios);

    int tcsetattr(int fd, int when, byte[] termios);

    NativeLong write(int fd, byte[] bytes, NativeLong length);

    NativeLong read(int fd, byte[] bytes, NativeLong length);

    int close(int fd);
  }

  private final Libc libc = Native.load("c", Libc.class);
  private final int master;
  private final String path;
  private boolean closed;

  public PseudoTerminal() throws IOException {
    try {
      master = libc.posix_openpt(READ_WRITE | NON_BLOCKING | NOT_CONTROLLING);
    } catch (LastErrorException e) {
      throw new IOException("cannot make a pseudo-terminal: " + e.getMessage(), e);
    }
    if (libc.grantpt(master) != 0 || libc.unlockpt(master) != 0) {
      libc.close(master);
      throw new IOException(
          "cannot unlock a pseudo-terminal: system error " + Native.getLastError());
    }
    path = libc.ptsname(master);
    // Until a reader sets the line up, a terminal would echo bytes and turn CR into LF.
    byte[] termios = new byte[TERMIOS_BYTES];
    libc.tcgetattr(master, termios);
    libc.cfmakeraw(termios);
    libc.tcsetattr(master, 0, termios);
  }

  @Override
  public String path() {
    return path;
  }

  /** Sends bytes. As on a wire, those that nobody reads in time are lost. */
  @Override
  public synchronized void write(byte[] bytes) {
    if (!closed && bytes.length > 0) {
      libc.write(master, bytes, new NativeLong(bytes.length));
    }
  }

  @Override
  public synchronized byte[] read() {
    byte[] bytes = new byte[4096];
    return Arrays.copyOf(
        bytes,
        closed
            ? 0
            : Math.max(0, libc.read(master, bytes, new NativeLong(bytes.length)).intValue()));
  }

  /** Unplugs the device. */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      libc.close(master);
    }
  }
}
