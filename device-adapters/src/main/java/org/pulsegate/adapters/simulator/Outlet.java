package org.pulsegate.adapters.simulator;

import org.pulsegate.adapters.playback.DevicePort;

/**
 * The device's end of a connection.
 *
 * @deprecated use {@link DevicePort}
 */
@Deprecated
public interface Outlet extends DevicePort {}
