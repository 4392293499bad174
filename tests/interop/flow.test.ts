import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { writeFiles } from "../production/support.js";
import { peerProgram } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { sum } from "../support/numbers.js";
import { hpge, hpgeBin, hpgeOk, python } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const env = { ...process.env, PATH: [dirname(peerProgram("snakemake")), process.env.PATH].join(delimiter) };
const SIMCONFIG = "inputs/simprod/config/tier/raw/demo/simconfig.yaml";
const PDF = "generated/tier/pdf/demo-bulk-2vbb-tier_pdf.lh5";

function run(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = hpge(["flow", "run", ...args], { cwd, env });
  return { status, output: stdout + stderr };
}

function runOk(cwd: string, ...args: string[]): string {
  const { status, output } = run(cwd, ...args);
  expect(status, output).toBe(0);
  return output;
}

function ages(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return Object.fromEntries(names.map((name) => [name, statSync(join(folder, name)).mtimeMs]));
}

/** The table of jobs that Snakemake prints. */
function jobCounts(output: string) {
  const rows = output
    .split("Job stats:")[1]
    .split("total")[0]
    .matchAll(/^(\w+) +(\d+)$/gm);
  return Object.fromEntries([...rows].map(([, rule, count]) => [rule, Number(count)]));
}

function edit(file: string, from: string | RegExp, to: string) {
  writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
}

longTest("flow run says how to start a production, and how to install Snakemake", () => {
  expect(hpge(["flow", "run"], { cwd: scratch() }).stderr).toMatch(/hpge flow init DIR/);
  hpgeOk(["flow", "init", scratch("bare")]);
  const { status, stderr } = hpge(["flow", "run"], { cwd: scratch("bare"), env: { PATH: scratch() } });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/pip install snakemake/)]);
  expect(hpge(["flow", "init", scratch("bare")]).stderr).toMatch(/the file exists/);
});

describeNeeding(["python"], "the example production", () => {
  const folder = scratch(`it's a "demo" $HOME`);

  beforeAll(() => {
    hpgeOk(["flow", "init", folder]);
    runOk(folder, "--cores", "2");
  });

  it("ends in spectra and plots, with no event or energy lost on the way", () => {
    const job = (tier: string) =>
      join(folder, `generated/tier/${tier}/dead-layer-line/demo-dead-layer-line-job_0000-tier_${tier}.lh5`);
    const files = Object.fromEntries(["ver", "raw", "hit", "evt"].map((tier) => [tier, job(tier)]));
    const line = join(folder, PDF.replace("bulk-2vbb", "dead-layer-line"));
    const { ver, raw, hit, evt, pdf, bulk } = python("tests/interop/production-read.py", {
      ...files,
      pdf: line,
      bulk: join(folder, PDF),
    });
    const both = (tables: Record<string, Record<string, number[]>>, column: string) =>
      [...tables.V80020A[column], ...tables.B80010A[column]].flat();
    expect(raw.vtx.zloc).toEqual(ver.vtx.pos.zloc.map((z: number) => expect.closeTo(z, 12)));
    const inCrystals = sum(both(raw.stp, "edep"));
    expect(inCrystals + sum(raw.stp.liquid_argon.edep.flat())).toBeCloseTo(2000 * 1500, 3);
    expect(sum(both(hit.hit, "edep"))).toBeCloseTo(inCrystals, 3);
    // Decays that stay in the layer yield a quarter on average; electrons that reach the bulk raise that.
    expect(sum(both(hit.hit, "energy")) / inCrystals).toBeGreaterThan(0.25);
    expect(sum(both(hit.hit, "energy")) / inCrystals).toBeLessThan(0.5);
    expect(evt.evt.trigger.evtid).toEqual([...Array(2000).keys()]);
    expect(sum(evt.evt.truth.energy)).toBeCloseTo(sum(both(hit.hit, "energy")), 5);
    expect(evt.runs.nr_sim_events).toEqual([1000, 400, 600]);
    const allGood = evt.evt.geds.is_good_channel.filter((hits: boolean[]) => hits.every(Boolean));
    expect(pdf.pdf.hit.all.counts).toBe(allGood.flat().length);
    expect([pdf.nr_sim_events, bulk.nr_sim_events]).toEqual([2000, 4000]);
    expect(bulk.pdf.mul_psd.all.counts).toBeGreaterThan(0.7 * bulk.pdf.mul.all.counts);
    expect(Object.keys(bulk.pdf.hit).sort()).toEqual(["all", "bege", "icpc", "string1"]);
    for (const made of [
      "plots/bulk-2vbb/mul_psd/all.svg",
      "pars/geom/demo-geom.gdml",
      "pars/dtmaps/V80020A-hpge-drift-time-map.lh5",
    ]) {
      expect(existsSync(join(folder, "generated", made)), made).toBe(true);
    }
  });

  it("vetoes most of thallium's events and few double-beta decays, in files that lh5 reads", () => {
    const tl208 = (tier: string, job = "") =>
      join(
        folder,
        `generated/tier/${tier}/${job && "surface-tl208/"}demo-surface-tl208${job}-tier_${tier}.lh5`,
      );
    const files = {
      opt: tl208("opt", "-job_0000"),
      cvt: tl208("cvt"),
      pdf: tl208("pdf"),
      bulk: join(folder, PDF),
    };
    const { opt, cvt, pdf, bulk } = python("tests/interop/production-read.py", files);
    const surviving = ({ pdf: cuts }: typeof pdf) => cuts.mul_lar.all.counts / cuts.mul.all.counts;
    expect(surviving(pdf)).toBeLessThan(0.2);
    expect(surviving(bulk)).toBeGreaterThan(0.95);
    const { spms, coincident } = cvt.evt;
    expect(sum(spms.energy.flat(2))).toBeCloseTo(
      sum(Object.values<{ energy: number[][] }>(opt.hit).flatMap(({ energy }) => energy.flat())),
      3,
    );
    expect(coincident.spms).toEqual(
      spms.multiplicity.map((sipms: number, event: number) => sipms >= 4 || spms.energy_sum[event] >= 4),
    );
    expect([cvt.tcm.table_key.length, cvt.detector_uids.S001]).toEqual([coincident.spms.length, 9000001]);
  });

  it("does nothing when it is run again", () => {
    const before = ages(join(folder, "generated"));
    expect(runOk(folder)).toContain("Nothing to be done");
    expect(ages(join(folder, "generated"))).toEqual(before);
  });

  it("reports its times and warnings", () => {
    expect(hpgeOk(["flow", "stats"], { cwd: folder })).toMatch(
      /^hit.bulk-2vbb +0:\d\d:\d\d\.\d +2 +\S+ +4000$/m,
    );
    expect(hpgeOk(["flow", "warnings"], { cwd: folder })).toMatch(/and nothing else.*\(4 times\)/);
  });

  it("gives the same histograms when it is killed midway and resumed", async () => {
    const cwd = scratch("killed");
    hpgeOk(["flow", "init", cwd]);
    const args = ["--cores", "2", "--", PDF];
    const child = spawn(process.execPath, [hpgeBin, "flow", "run", ...args], {
      cwd,
      env,
      detached: true,
      stdio: ["ignore", "ignore", "pipe"],
    });
    const closed = once(child, "close");
    let output = "";
    child.stderr.on("data", function killAtHitTier(text) {
      output += text;
      if (!output.includes("rule hit:")) return;
      child.stderr.off("data", killAtHitTier).resume();
      setTimeout(() => process.kill(-Number(child.pid), "SIGKILL"), 300);
    });
    await closed;
    expect(existsSync(join(cwd, PDF))).toBe(false);
    runOk(cwd, ...args);
    expect(readFileSync(join(cwd, PDF)).equals(readFileSync(join(folder, PDF)))).toBe(true);
  });

  it("reruns only what a change reaches", () => {
    edit(join(folder, SIMCONFIG), "number_of_jobs: 2", "number_of_jobs: 3 # one more");
    edit(join(folder, SIMCONFIG), "1500 keV", "1400 keV");
    // This changes the GDML and the maps, but nothing that a simulation sees.
    edit(join(folder, "inputs/hardware/detectors/germanium/diodes/B80010A.yaml"), "3500", "3600");
    expect(
      jobCounts(runOk(folder, "--dry-run", "--config", "simlist=raw.bulk-2vbb,raw.dead-layer-line")),
    ).toEqual({
      geometry: 1,
      ver: 1,
      raw_macro: 2,
      raw: 2,
      all: 1,
    });
  });

  it("benchmarks a command in a shadow folder, apart from the production", () => {
    const before = ages(join(folder, "generated/tier"));
    const runcmd = "runcmd={raw: 'test -s {gdml} && pwd && cp {vertices} {output}'}";
    const config = [
      "--config",
      "simlist=raw.dead-layer-line",
      "benchmark={enabled: true, n_primaries: {raw: 300, ver: 300}}",
      runcmd,
    ];
    runOk(folder, "--shadow-prefix", scratch("shadow"), ...config);
    const log = "generated/benchmarks/trial/log/dead-layer-line/demo-dead-layer-line-job_0000-tier_raw.log";
    expect(readFileSync(join(folder, log), "utf8")).toContain(scratch("shadow"));
    expect(hpgeOk(["flow", "benchmarks"], { cwd: folder })).toMatch(/^raw.dead-layer-line( +[\d.]+){4}$/m);
    expect(ages(join(folder, "generated/tier"))).toEqual(before);
  });

  it("leaves another program's files alone, and fails for an entry that cannot run only after the others", () => {
    const cwd = scratch("shared");
    hpgeOk(["flow", "init", cwd]);
    const job = (tier: string, name = tier) =>
      `generated/tier/${tier}/dead-layer-line/demo-dead-layer-line-job_0000-tier_${name}.lh5`;
    writeFiles(cwd, {
      [job("stp")]: readFileSync(join(folder, job("raw"))),
      [job("hit")]: "theirs",
      "generated/pars/geom/demo-dead-layer-line-tier_stp-geom.gdml": readFileSync(
        join(folder, "generated/pars/geom/demo-geom.gdml"),
      ),
    });
    edit(join(cwd, SIMCONFIG), "~defines:Tl208", "~defines:unknown");
    const { status, output } = run(
      cwd,
      "--config",
      "simlist=hit.dead-layer-line,raw.surface-tl208",
      "hit={pulses: false}",
    );
    expect([status, jobCounts(output)]).toEqual([1, { geometry: 1, hit: 1, report_refused: 1 }]);
    expect(readFileSync(join(cwd, job("hit")), "utf8")).toBe("theirs");
    expect(existsSync(join(cwd, job("hit-hpge", "hit")))).toBe(true);
  });

  it("says that this folder's name is too much for SLURM", () => {
    expect(run(folder, "--profile", "slurm").output).toMatch(/cannot start SLURM jobs from this folder/);
  });

  it("refuses a wrong setting before anything runs", () => {
    const { status, output } = run(folder, "--config", "simlist=pdf.bulk-2vb");
    expect(status).toBe(1);
    expect(output).toMatch(/simlist: no simulation "bulk-2vb".*Did you mean "bulk-2vbb"/);
    expect(output).not.toMatch(/Traceback|Job stats/);
  });
});
