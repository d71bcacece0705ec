package org.pulsegate.server.http.core;

/** Which bulkhead serves a route. docs/reliability.md lists their sizes. */
public enum LoadClass {
  /** Batches of live samples. */
  LIVE,
  /** The health reports of agents. */
  REPORT,
  ORDINARY,
  /** The response may be large, so heap is reserved for it. */
  LARGE,
  /** The request may take minutes, and its body is streamed instead of buffered. */
  LENGTHY
}
