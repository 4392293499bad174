import { expect, it } from "vitest";
import { applyHit, calibrate } from "../../src/calibration/index.js";
import { processFile } from "../../src/jobs/dsp/process-file.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import {
  MEASURED_RUN,
  PYGAMA_PLACES,
  pygamaResults,
  readBlock,
  survivalAtPygamaCuts,
} from "./measured-run.js";

describeNeeding(["data"], "measured runs", () => {
  const scratch = scratchFolder();

  it("gives pygama's gain, trapping and widths, and LEGEND's resolution and A/E width", async () => {
    const { scale, trapping, lines, resolution, aoe } = calibrate(
      await readBlock(MEASURED_RUN.file, MEASURED_RUN.table),
    );
    const pygama = pygamaResults();
    expect(Math.abs(scale.gain.val / pygama.cuspEmax_ctc.keV_per_adc - 1)).toBeLessThan(2e-5);
    expect(Math.abs(trapping.alpha.val - pygama.ctc_alpha_per_ns)).toBeLessThan(2 * trapping.alpha.unc);
    for (const [ours, [theirs]] of [
      [lines.at(-1).fwhm, pygama.cuspEmax_ctc.peaks["2614.511"].fwhm],
      [resolution.atQbb, pygama.cuspEmax_ctc.fwhm_qbb],
    ])
      expect(Math.abs(ours.val - theirs)).toBeLessThan(ours.unc);
    expect(Math.abs(resolution.atQbb.val - 2.168)).toBeLessThan(Math.hypot(resolution.atQbb.unc, 0.022));
    expect(Math.abs(aoe.widthAtDep.val / 0.008 - 1)).toBeLessThan(0.05);
  });

  it("gives pygama's survival fractions and their errors at pygama's cuts", async () => {
    const ours = survivalAtPygamaCuts(await readBlock(MEASURED_RUN.file, MEASURED_RUN.table));
    const { aoe, lq } = pygamaResults();
    const theirs = { AoE_Low_Cut: aoe.low_side, AoE_Double_Sided_Cut: aoe.two_sided, LQ_Cut: lq.survival };
    for (const [cut, fractions] of Object.entries(theirs)) {
      for (const [place, key] of Object.entries(PYGAMA_PLACES).filter(([, key]) => key in fractions)) {
        const { sf, sf_err } = fractions[key];
        expect(Math.abs(ours[cut][place].val - sf), `${cut} ${place}`).toBeLessThan(sf_err);
        expect(Math.abs(ours[cut][place].unc / sf_err - 1), `${cut} ${place}`).toBeLessThan(0.2);
      }
    }
  });

  it.each([undefined, "icpc"])(
    "calibrates 1000 FlashCam waveforms with no settings (routine: %s)",
    async (routine) => {
      const [{ path }] = await processFile(
        sharedData("measured/th228-flashcam-raw.lh5"),
        scratch("dsp.lh5"),
        { routine, overwrite: true },
      );
      const dsp = await readBlock(scratch("dsp.lh5"), path);
      const { config, energyColumn, scale } = calibrate(dsp);
      expect(1 / scale.gain.val).toBeCloseTo(15.35, 0);
      const energies = applyHit(config, dsp).columns[`${energyColumn}_ctc_cal`].values as Float64Array;
      const near = (energy) =>
        energies.filter((value) => Math.abs(value - energy) < 1 + energy / 1000).length;
      // The continuum puts at most 3 events into each of these windows.
      for (const line of [238.6, 510.9, 583.2, 2614.5]) expect(near(line), `${line}`).toBeGreaterThan(12);
    },
  );
});
