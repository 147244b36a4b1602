import { plainOptions } from "../../lib/dom.js";
import { itemsOf } from "../../lib/paths.js";
import {
  adder,
  choice,
  field,
  flag,
  group,
  hint,
  labelled,
  remover,
  row,
  section,
} from "../../form/fields.js";
import { methodSection } from "../../form/method.js";
import { modelSections } from "../../form/model.js";
import { speciesOf } from "../../form/problem.js";
import { timeSection } from "../../form/time.js";

/** @import { Editor } from "../../form/editor.js" */

const DIRECTIONS = plainOptions(["any", "up", "down"]);

/** @param {Editor} editor */
function eventSection(editor) {
  const events = itemsOf(editor.get(["events"]));
  const groups = events.map((_, i) =>
    group(
      row(
        field(editor, ["events", i, "when"], "When this crosses zero", {
          notation: "text",
          required: true,
        }),
        remover(`event ${i + 1}`, () => editor.set(["events", i], undefined, "reshaped")),
      ),
      row(
        field(editor, ["events", i, "name"], "Name", { notation: "text" }),
        labelled("Direction", choice(editor, ["events", i, "direction"], DIRECTIONS, "any")),
        flag(editor, ["events", i, "stop"], "Stop"),
      ),
    ),
  );
  const add = () => {
    const [first] = speciesOf(editor.request, editor.catalogue);
    const when = `${first} - ${editor.get(["initial", first])}`;
    editor.set(["events", events.length], { when }, "reshaped");
  };
  const explanation =
    events.length === 0 && hint("Find when a population passes a level, or stop there.");
  return section("Events", [...groups, explanation, row(adder("Add event", add))]);
}

/** @param {Editor} editor */
export const form = (editor) => [
  ...modelSections(editor),
  timeSection(editor, { points: 201, steps: true }),
  methodSection(editor, row(flag(editor, ["estimate_error"], "Estimate the error"))),
  eventSection(editor),
];
