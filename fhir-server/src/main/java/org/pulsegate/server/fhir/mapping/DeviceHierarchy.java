package org.pulsegate.server.fhir.mapping;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * The modules and channels that lie between a device and its metrics, as the Point-of-Care Device
 * guide defines them.
 */
enum DeviceHierarchy implements Named {
  OXIMETER(
      "Oximeter",
      "spo2|pulse-rate|ppg.*|perfusion-index",
      mdc(69642, "MDC_DEV_ANALY_SAT_O2_VMD"),
      mdc(69643, "MDC_DEV_ANALY_SAT_O2_CHAN")),
  ECG("ECG", "ecg|heart-rate", mdc(69798, "MDC_DEV_ECG_VMD"), mdc(69799, "MDC_DEV_ECG_CHAN")),
  CUFF(
      "Cuff pressure",
      "cuff.*",
      mdc(70686, "MDC_DEV_PRESS_BLD_NONINV_VMD"),
      mdc(70687, "MDC_DEV_PRESS_BLD_NONINV_CHAN")),
  INVASIVE(
      "Invasive pressure",
      "abp.*|blood-pressure",
      mdc(69710, "MDC_DEV_ANALY_PRESS_BLD_VMD"),
      mdc(69711, "MDC_DEV_ANALY_PRESS_BLD_CHAN")),
  TEMPERATURE(
      "Temperature", "(body|skin)-temperature", mdc(69902, "MDC_DEV_METER_TEMP_VMD"), List.of()),
  EEG("EEG", "eeg|bis", List.of(), List.of()),
  OTHER("Other parameters", ".*", List.of(), List.of()),
  COMPUTATION("Results derived by Pulsegate", "", List.of(), List.of());

  private final String title;
  private final String names;

  @SuppressWarnings("ImmutableEnumChecker") // Unmodifiable lists of records.
  private final List<List<Code>> standard;

  DeviceHierarchy(String title, String names, List<Code> module, List<Code> channel) {
    this.title = title;
    this.names = names;
    standard = List.of(module, channel);
  }

  /** Returns the module that a signal or a measured quantity belongs to, judged by its name. */
  static DeviceHierarchy of(String name) {
    return Stream.of(values()).filter(part -> name.matches(part.names)).findFirst().orElseThrow();
  }

  /** Returns the code of the module and then that of its channel. */
  List<Code> codes() {
    return List.of(
        new Code(Fhir.DEVICE_TYPE, id() + "-module", title + " module"),
        new Code(Fhir.DEVICE_TYPE, id() + "-channel", title + " channel"));
  }

  /** Returns the module and then its only channel, as Device resources. */
  List<Device> devices(String deviceId, boolean simulated) {
    List<Device> devices = new ArrayList<>();
    for (Code code : codes()) {
      Device part =
          new Device()
              .setStatus(Device.FHIRDeviceStatus.ACTIVE)
              .setType(Fhir.concept(standard.get(devices.size()), code))
              .setParent(
                  new Reference(
                      "Device/" + (devices.isEmpty() ? deviceId : devices.get(0).getIdPart())));
      part.setId(deviceId + "." + code.code());
      devices.add(Fhir.labelled(part, simulated));
    }
    return devices;
  }

  private static List<Code> mdc(int code, String refId) {
    return List.of(Code.mdc(code, refId));
  }
}
