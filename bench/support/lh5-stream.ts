import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../tests/support/environment.js";
import { type Figure, measureProcess } from "./measure.js";

export const builtLibrary: string = pathToFileURL(join(root, "dist/lh5/node/index.js")).href;

const SAMPLES = 8192;
const BLOCK_ROWS = 500;
const BLOCKS = Math.ceil(5e9 / (2 * SAMPLES * BLOCK_ROWS));

const WRITE = `
  const values = new lh5.ArrayOfEqualSizedArrays(new Uint16Array(${BLOCK_ROWS * SAMPLES}), { shape: [${BLOCK_ROWS}, ${SAMPLES}] });
  await lh5.withStore(process.argv[1], "w", (store) => {
    for (let block = 0; block < ${BLOCKS}; block++) {
      values.data.fill(block);
      store.write("raw", new lh5.WaveformTable({ values, dt: 16 }));
    }
  });`;

const READ = `
  let blocks = 0;
  for await (const block of lh5.iterateLh5(process.argv[1], "raw", { rows: ${BLOCK_ROWS} })) {
    if (block.values.data.at(-1) !== blocks++) throw new Error("wrong data");
  }
  if (blocks !== ${BLOCKS}) throw new Error("rows are missing");`;

/** The peak memory of writing, and then reading, 5 GB, each in a process of its own. */
export function measureStreaming(file: string): Figure[] {
  return Object.entries({ writing: WRITE, reading: READ }).map(([name, script]) => {
    const source = `import * as lh5 from ${JSON.stringify(builtLibrary)};${script}`;
    const cost = measureProcess(process.execPath, ["--input-type=module", "-e", source, file]);
    const detail = `${cost.seconds.toFixed(1)} s`;
    return {
      name: `peak memory, ${name} a 5 GB file`,
      value: cost.peakMegabytes,
      unit: "MB",
      atMost: 400,
      detail,
    };
  });
}
