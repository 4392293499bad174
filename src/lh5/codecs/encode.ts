import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Column } from "../containers/column.js";
import { copyElements, type Elements, part } from "../containers/elements.js";
import { EncodedArray } from "../containers/encoded.js";
import { NdArray } from "../containers/nd-array.js";
import { VectorOfVectors } from "../containers/vector-of-vectors.js";
import { type Codec, checkedCodec, longestRow, type Workspace, withWorkspace } from "./codec.js";

// The count is one word, which the other libraries read as signed.
const MOST_RADWARE_SAMPLES = 32767;

/** Integer traces end to end, and where each ends. */
function tracesOf(waveforms: Column): { values: NdArray; ends: Uint32Array } {
  if (waveforms instanceof VectorOfVectors) {
    const { flattened, cumulativeLength } = waveforms;
    if (flattened instanceof NdArray && flattened.rowShape.length === 0) {
      return { values: flattened, ends: cumulativeLength.data };
    }
  } else if (waveforms instanceof NdArray && waveforms.rowShape.length === 1) {
    return {
      values: waveforms,
      ends: new Uint32Array(waveforms.length).map((_, row) => (row + 1) * waveforms.rowSize),
    };
  }
  throw new HpgeError(`a codec takes rows of samples, not ${waveforms.datatype}`);
}

function loadTrace({ calls, samples, scratch }: Workspace, trace: Elements): void {
  if (trace instanceof Uint16Array || trace instanceof Int16Array) {
    new Uint16Array(scratch.buffer, scratch.byteOffset, trace.length).set(trace);
    calls.widen16Bits(scratch.byteOffset, trace.length, trace instanceof Int16Array, samples.byteOffset);
  } else {
    copyElements(trace, samples, 0);
  }
}

/**
 * Encodes integer waveforms, equal-sized or ragged, and refuses samples that the codec would change.
 * The shift defaults to the attribute `codec_shift`, or else to -32768 for uint16 and 0 for the rest.
 *
 * ```ts
 * const encoded = encode(waveform.values, "radware_sigcompress");
 * ```
 */
export function encode(waveforms: Column, codec: Codec): EncodedArray {
  const { values, ends } = tracesOf(waveforms);
  if (!values.dtype.includes("int"))
    throw new HpgeError(`a codec takes integer samples, not ${values.dtype}`);
  const { codec_shift: knownShift = values.dtype === "uint16" ? -32768 : 0, ...attrs } = waveforms.attrs;
  const asked = typeof codec === "string" ? { name: codec, shift: undefined } : codec;
  const { name, shift } = checkedCodec(asked.name, asked.shift ?? knownShift);
  const radware = name === "radware_sigcompress";
  const longest = longestRow(ends);
  checkLimit(
    longest,
    radware ? MOST_RADWARE_SAMPLES : LIMITS.waveformSamples,
    `samples in a trace for ${name}`,
  );

  const data = values.data;
  const output = new NdArray(new Uint8Array(0));
  output.reserve(data.length);
  // Neither codec writes more than 5 bytes for each sample, and 16 more.
  const byteEnds = withWorkspace(longest, 5 * longest + 16, (space) => {
    const { calls, samples, scratch, bytes } = space;
    return ends.map((end, row) => {
      const trace = part(data, ends[row - 1] ?? 0, end);
      loadTrace(space, trace);
      const size = radware
        ? calls.encodeRadware(samples.byteOffset, trace.length, shift, scratch.byteOffset, bytes.byteOffset)
        : calls.encodeVarint(samples.byteOffset, trace.length, bytes.byteOffset);
      if (size < 0) {
        throw new HpgeError(
          `with a shift of ${shift}, ${name} holds ${-32768 - shift} to ${32767 - shift} only`,
          {
            remedy:
              "Use the shift -32768 for unsigned 16-bit samples, or uleb128_zigzag_diff for wider ones.",
          },
        );
      }
      const start = output.length;
      output.claim(start + size).set(bytes.subarray(0, size), start);
      return start + size;
    });
  });
  const sizes = waveforms === values ? values.rowSize : ends.map((end, row) => end - (ends[row - 1] ?? 0));
  return new EncodedArray(new VectorOfVectors(output, byteEnds), sizes, {
    units: waveforms.units,
    attrs: { ...attrs, codec: name, ...(radware && { codec_shift: BigInt(shift) }) },
  });
}
