import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { readCsvColumns } from "../../core/node/csv-table.js";
import { wholeNumbers } from "../../dsp/filters/least-squares.js";
import type { Channel } from "../optimize/channels.js";

/** For each channel, the labels by row. A negative label stands for none, and is not listed. */
export type Labels = Map<number, number>[];

function checkCount(labels: Labels, file?: string): void {
  const count = labels.reduce((sum, { size }) => sum + size, 0);
  checkLimit(count, LIMITS.qcExamples, "labelled waveforms", { file, remedy: "Label fewer." });
}

/** The channels whose name is a number with letters around it, as 1084803 stands for ch1084803. */
function channelsNumbered(channels: readonly Channel[], number: number): Channel[] {
  return channels.filter(({ name = "" }) => Number(/^\D*(\d+)\D*$/.exec(name)?.[1]) === number);
}

/** Reads a table with the columns `row` and `label`, and `channel` where there are several. */
export async function labelsFromTable(file: string, channels: readonly Channel[]): Promise<Labels> {
  const labels: Labels = channels.map(() => new Map());
  for await (const { columns, lines } of readCsvColumns(file, ["row", "label"], ["channel"])) {
    if (!columns.channel && channels.length > 1) {
      throw new HpgeError(`the raw data have ${channels.length} channels`, {
        file,
        remedy: 'Pick one with -g, or add a column "channel" with each one\'s number.',
      });
    }
    for (const [i, line] of lines.entries()) {
      const fault = (problem: string, remedy?: string): HpgeError =>
        new HpgeError(problem, { file, field: `line ${line}`, remedy });
      const [row, label] = [columns.row[i], columns.label[i]];
      const number = columns.channel?.[i];
      const named = number === undefined ? channels : channelsNumbered(channels, number);
      if (named.length === 0) throw fault(`no channel in use has the number ${number}`);
      if (named.length > 1) {
        const names = named.map(({ name }) => name).join(" and ");
        throw fault(
          `${names} share the number ${number}`,
          "Pick the channels with -g, or use --label-column.",
        );
      }
      const index = channels.indexOf(named[0]);
      const { rows } = channels[index];
      if (!Number.isInteger(row) || row < 0 || row >= rows)
        throw fault(`${row} is not a row from 0 to ${rows - 1}`);
      if (!Number.isInteger(label)) throw fault(`the label ${label} is not a whole number`);
      if (label < 0) continue;
      if ((labels[index].get(row) ?? label) !== label) throw fault(`row ${row} already has another label`);
      labels[index].set(row, label);
    }
    checkCount(labels, file);
  }
  return labels;
}

/** Reads a column of the raw tables. */
export function labelsFromColumn(name: string, channels: readonly Channel[]): Labels {
  const labels: Labels = channels.map(() => new Map());
  for (const [index, channel] of channels.entries()) {
    let row = 0;
    for (const { columns, rows } of channel.blocks([name], wholeNumbers(0, channel.rows - 1))) {
      const { values } = columns[name];
      if (values.length !== rows)
        throw new HpgeError("this column has more than a number in each row", { field: name });
      for (const label of values) {
        if (label >= 0) labels[index].set(row, Number(label));
        row++;
      }
      checkCount(labels);
    }
  }
  return labels;
}
