package org.pulsegate.server.resources;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.computation.signal.Unit;

/** The Device and DeviceMetric resources that results point to. */
public final class Devices {
  private Devices() {}

  public static String metricId(String deviceId, Named measured) {
    return metricId(deviceId, measured.id());
  }

  /**
   * The metric that a result is of. A cuff is not an arterial line, nor a monitor's count of
   * breaths our estimate.
   */
  public static String metricId(String deviceId, Result result) {
    DeviceCode code = result.code();
    return metricId(
        deviceId,
        code != null
            ? Sha256.hex(result.quantity() + code.key()).substring(0, 16)
            : result.isCuffReading() ? "cuff" : measured(result).id());
  }

  /**
   * The metrics that a result's Observation and Provenance point to, by their ids. Each is made
   * when it is asked for.
   */
  public static Map<String, Supplier<DeviceMetric>> metrics(Attribution whose, Result result) {
    Map<String, Supplier<DeviceMetric>> metrics = new LinkedHashMap<>();
    metrics.put(metricId(whose.deviceId(), result), () -> metric(whose, result));
    result.inputs().stream()
        .map(Result.Input::signal)
        .filter(signal -> !signal.isCoded())
        .forEach(
            signal ->
                metrics.putIfAbsent(
                    metricId(whose.deviceId(), signal),
                    () -> metric(whose.deviceId(), signal, whose.simulated())));
    return metrics;
  }

  private static String metricId(String deviceId, String name) {
    String id = deviceId + "." + name;
    return Ids.isFhirId(id) ? id : deviceId + "." + Sha256.hex(name).substring(0, 16);
  }

  private static Named measured(Result result) {
    return result.kind() == result.quantity().kind() ? result.quantity() : Signal.RESPIRATION_RATE;
  }

  private static DeviceMetric metric(Attribution whose, Result result) {
    DeviceMetric metric = metric(whose.deviceId(), measured(result), whose.simulated());
    metric.setId(metricId(whose.deviceId(), result));
    DeviceCode code = result.code();
    if (code != null) {
      metric
          .setType(ResultResources.concept(code, result.quantity()))
          .setUnit(new CodeableConcept().setText(code.unit()));
      if (!code.ucum().isEmpty()) {
        metric.getUnit().addCoding(new Coding(Fhir.UCUM, code.ucum(), null));
      }
    } else if (result.isCuffReading()) {
      metric.setType(
          Fhir.concept(
              StandardCodes.of(result).stream()
                  .filter(standard -> standard.system().equals(Code.MDC))
                  .toList(),
              ResultResources.ownCode(result.quantity())));
    }
    return metric;
  }

  static String methodId(String method, int version) {
    return Ids.RESERVED_PREFIX + "method." + method + "." + version;
  }

  /** A bedside device or a recording, with the patient that it is on now, if any. */
  public static Device device(Source source, @Nullable String patientId) {
    Device device =
        new Device()
            .setStatus(Device.FHIRDeviceStatus.ACTIVE)
            .setManufacturer(source.manufacturer());
    device.setId(source.deviceId());
    device.addIdentifier().setSystem("urn:pulsegate:device").setValue(source.name());
    if (!source.model().isBlank()) {
      device
          .addDeviceName()
          .setName(source.model())
          .setType(Device.DeviceNameType.USERFRIENDLYNAME);
    }
    device.setSerialNumber(source.serial());
    if (!source.firmware().isEmpty()) {
      device.addVersion().setValue(source.firmware()).getType().setText("firmware");
    }
    if (patientId != null) {
      device.setPatient(new Reference("Patient/" + patientId));
    }
    return Fhir.labelled(device, source.simulated());
  }

  /** One version of a method, as the software device that Provenance names. */
  public static Device method(Method method) {
    Device device =
        new Device().setStatus(Device.FHIRDeviceStatus.ACTIVE).setManufacturer("Pulsegate");
    device.setId(methodId(method.id(), method.version()));
    device.setType(Fhir.concept(List.of(), new Code(Fhir.METHOD, method.id(), method.title())));
    device.addDeviceName().setName(method.id()).setType(Device.DeviceNameType.MODELNAME);
    device.addVersion().setValue(Integer.toString(method.version()));
    return device;
  }

  /** The metric of a signal or of a quantity. Those that share a name, such as SpO2, are one. */
  private static DeviceMetric metric(String deviceId, Named measured, boolean simulated) {
    DeviceMetric metric = new DeviceMetric().setSource(new Reference("Device/" + deviceId));
    metric.setId(metricId(deviceId, measured));
    Quantity quantity = Named.find(Quantity.class, measured.id()).orElse(null);
    if (quantity != null) {
      metric.setType(
          Fhir.concept(
              StandardCodes.of(quantity).stream()
                  .filter(code -> code.system().equals(Code.MDC) && quantity.panel().isEmpty())
                  .toList(),
              ResultResources.ownCode(quantity)));
      metric.setUnit(unit(quantity.unit()));
      metric.setCategory(
          quantity.kind() != Quantity.Kind.DERIVED
              ? DeviceMetric.DeviceMetricCategory.MEASUREMENT
              : DeviceMetric.DeviceMetricCategory.CALCULATION);
    } else {
      Signal signal = Named.parse(Signal.class, measured.id());
      metric.setType(
          Fhir.concept(StandardCodes.of(signal), new Code(Fhir.SIGNAL, signal.id(), signal.id())));
      metric
          .setUnit(unit(signal.unit()))
          .setCategory(DeviceMetric.DeviceMetricCategory.MEASUREMENT);
    }
    return Fhir.labelled(metric, simulated);
  }

  private static CodeableConcept unit(Unit unit) {
    return Fhir.concept(StandardCodes.of(unit))
        .addCoding(new Coding(Fhir.UCUM, unit.ucum(), null))
        .setText(unit.symbol());
  }
}
