// Saying whose a device's samples are, from now on or for a past time.

import { post } from "./api.js";
import { h } from "./dom.js";
import { seconds, stamp } from "./format.js";
import { ask, choice, exactTime, field, localTime, tell } from "./forms.js";
import { patientPicker, picked } from "./patients.js";

/** @type {Record<string, string>} */
export const BASES = {
  assigned: "Set by a person",
  sender: "Named by the sender",
  bed: "By the admission to its bed",
  unclaimed: "Nobody has claimed it",
  disputed: "Sources disagree; a person must say",
};

/** The fields that say whose the samples are. */
function ownerFields() {
  const kind = choice("kind", [
    ["patient", "A patient"],
    ["nobody", "Nobody"],
    ["automatic", "Whoever the sender or the admissions name"],
  ]);
  const picker = patientPicker();
  kind.onchange = () => (picker.hidden = kind.value !== "patient");
  return [field("The samples belong to", kind), picker];
}

/** @param {Record<string, string>} values */
const owner = (values) =>
  values.kind === "patient" ? { patient: picked(values) } : { [values.kind]: true };

/**
 * @param {string} deviceId
 * @param {() => Promise<void>} refresh
 */
export function associate(deviceId, refresh) {
  ask(
    `Associate ${deviceId}`,
    "Associate",
    [
      ...ownerFields(),
      field(
        "From",
        { name: "start", type: "datetime-local", step: 1 },
        "Leave it empty for now. An earlier time claims samples that have no patient.",
      ),
    ],
    async (values) => {
      await post(`api/devices/${deviceId}/associations`, {
        ...owner(values),
        start: exactTime(values.start),
      });
      tell("The association is saved.");
      await refresh();
    },
  );
}

/**
 * @param {string} deviceId
 * @param {{start: string, end: string}} period
 * @param {string} whose As it stands.
 * @param {boolean} ongoing Whether its samples are still coming.
 * @param {() => Promise<void>} refresh
 */
export function correct(deviceId, period, whose, ongoing, refresh) {
  /**
   * A field holds whole seconds, so one that was left alone stands for the exact time.
   *
   * @param {string} typed
   * @param {string} exact
   */
  const bound = (typed, exact) =>
    typed && Date.parse(typed) === Date.parse(localTime(seconds(exact))) ? exact : exactTime(typed);
  ask(
    `Correct ${deviceId}`,
    "Correct",
    [
      h(
        "p",
        "about",
        `From ${stamp(period.start)} to ${stamp(period.end)} the samples are now those of `,
        h("strong", {}, whose),
        ".",
      ),
      ...ownerFields(),
      h(
        "div",
        "row",
        field("From", {
          name: "start",
          type: "datetime-local",
          step: 1,
          required: true,
          value: localTime(seconds(period.start)),
        }),
        field(
          "To",
          {
            name: "end",
            type: "datetime-local",
            step: 1,
            value: ongoing ? "" : localTime(seconds(period.end)),
          },
          "Empty means that it goes on.",
        ),
      ),
      field("Reason", { name: "reason", required: true, maxlength: 200 }),
      h(
        "p",
        "caution",
        "The results of this time are marked as entered in error, and derived again for the right patient.",
      ),
    ],
    async (values) => {
      await post(`api/devices/${deviceId}/associations`, {
        ...owner(values),
        start: bound(values.start, period.start),
        end: bound(values.end, period.end),
        reason: values.reason,
        correction: true,
      });
      tell("The correction is saved.");
      await refresh();
    },
  );
}
