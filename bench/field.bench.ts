import { copyFileSync, existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { loadDetector, solveField } from "../dist/index.js";
import { sharedData } from "../tests/support/environment.js";
import { hpgeBin } from "../tests/support/processes.js";
import { benchPath, bestTime, type Figure, measureProcess } from "./support/measure.js";

const CONFIGS = ["icpc.config", "bege.config", "ppc.config"];

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const listed = (seconds: readonly number[]): string =>
  `${seconds.map((value) => value.toFixed(3)).join(" + ")} s`;

/** `mjd_fieldgen` at the configs' 0.1 mm, in a folder where it can write its fields. */
function fieldgenSeconds(program: string): number[] {
  const folder = benchPath("fieldgen");
  mkdirSync(join(folder, "fields"), { recursive: true });
  try {
    return CONFIGS.map((config) => {
      copyFileSync(sharedData("siggen", config), join(folder, config));
      return measureProcess(program, [config], { cwd: folder }).seconds;
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function measure(): Promise<Figure[]> {
  const warm: number[] = [];
  const whole: number[] = [];
  for (const config of CONFIGS) {
    const file = sharedData("siggen", config);
    const detector = await loadDetector(file);
    warm.push(await bestTime(8, () => solveField(detector)));
    whole.push(await bestTime(3, () => measureProcess(process.execPath, [hpgeBin, "field", file, "--json"])));
  }
  const program = join(process.env.HPGE_SIGGEN ?? "", "mjd_fieldgen");
  const theirs = process.env.HPGE_SIGGEN && existsSync(program) ? fieldgenSeconds(program) : undefined;
  const ratio = (name: string, ours: number[], atLeast: number): Figure => ({
    name,
    value: theirs && sum(theirs) / sum(ours),
    unit: "×",
    atLeast,
    detail: `${listed(ours)} against ${theirs ? listed(theirs) : "nothing: set HPGE_SIGGEN to a built icpc_siggen"}`,
  });
  return [
    ratio("fields, once warm, against mjd_fieldgen", warm, 20),
    ratio("fields, as a whole process, against mjd_fieldgen", whole, 4),
  ];
}
