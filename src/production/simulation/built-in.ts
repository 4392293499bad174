import { HpgeError } from "../../core/errors.js";
import type { OutputOptions } from "../../core/node/output.js";
import { readText } from "../../core/node/read-text.js";
import { withTurns } from "../../core/node/turns.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import { type DetectorArray, type Placement, toDetectorFrame } from "../../geometry/array-layout.js";
import { distanceToSurface } from "../../geometry/distance.js";
import type { Points } from "../../geometry/points.js";
import { countScalar, inKeV, inNs, int64s, linkByUid, unlistLinks } from "../../jobs/deposits/columns.js";
import { PRIMARIES } from "../../jobs/deposits/remage.js";
import { readColumns } from "../../jobs/deposits/remage-columns.js";
import { type Steps, sliceRows } from "../../jobs/deposits/steps.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { Table } from "../../lh5/containers/table.js";
import { VectorOfVectors } from "../../lh5/containers/vector-of-vectors.js";
import { withStore } from "../../lh5/node/open.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import { arrayTransport } from "../../transport/array-transport.js";
import { type Deposit, MEDIUM } from "../../transport/transporter.js";
import { PDG } from "../opt/scintillation.js";
import { readBuiltInMacro } from "./built-in-macro.js";
import { inMetres, positionTable, VERTEX_TABLE } from "./vertices.js";

/** LEGEND's name for the volume. */
const ARGON = "liquid_argon";
/** ns between the decays of a chain: longer than any window that groups hits. */
const BETWEEN_DECAYS = 1e9;
// A quarter or four times these two change the time by less than 10 %.
const BLOCK_VERTICES = 2 ** 13;
/** About 10 MB. */
const BUFFERED_STEPS = 2 ** 18;

type Vertices = Points<Float64Array>;

/** The hits in one volume, as they become a table in remage's jagged layout. */
class Hits {
  readonly #events: number[] = [];
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  readonly #steps: Record<"x" | "y" | "z" | "energy" | "time", number[]> = {
    x: [],
    y: [],
    z: [],
    energy: [],
    time: [],
  };

  add({ x, y, z, energy }: Deposit, event: number, time: number): void {
    if (this.#events.at(-1) !== event || this.#starts.at(-1) !== time) {
      this.#events.push(event);
      this.#starts.push(time);
    }
    const steps = this.#steps;
    steps.x.push(x);
    steps.y.push(y);
    steps.z.push(z);
    steps.energy.push(energy);
    this.#ends[this.#events.length - 1] = steps.time.push(time);
  }

  /** The table of a crystal, or without one that of the argon. Positrons scintillate as electrons, and get their code. */
  table(placement?: Placement): Table {
    const ends = new Uint32Array(this.#ends);
    const jagged = (column: NdArray): VectorOfVectors => new VectorOfVectors(column, ends);
    const { x, y, z, energy, time } = this.#steps;
    const depths =
      placement && distanceToSurface(placement.detector, toDetectorFrame(placement, { x, y, z }));
    return new Table({
      evtid: int64s(new Float64Array(this.#events)),
      t0: inNs(new Float64Array(this.#starts)),
      edep: jagged(inKeV(new Float64Array(energy))),
      time: jagged(inNs(new Float64Array(time))),
      xloc: jagged(inMetres(new Float64Array(x))),
      yloc: jagged(inMetres(new Float64Array(y))),
      zloc: jagged(inMetres(new Float64Array(z))),
      ...(depths
        ? { dist_to_surf: jagged(inMetres(depths.map((depth) => Math.max(depth, 0)))) }
        : { particle: jagged(new NdArray(new Int32Array(x.length).fill(PDG.electron))) }),
    });
  }
}

function startFile(store: Store, { placements, medium }: DetectorArray, primaries: number): void {
  for (const placement of placements) {
    const { detector, uid, position } = placement;
    store.write(`stp/${detector.name}`, new Hits().table(placement));
    linkByUid(store, "stp", detector.name, uid);
    for (const [axis, name] of ["xloc", "yloc", "zloc"].entries()) {
      const origin = new Scalar(position[axis] / 1000, { dtype: "float64", units: "m" });
      store.write(`detector_origins/${detector.name}/${name}`, origin);
    }
  }
  if (medium === "argon") {
    store.write(`stp/${ARGON}`, new Hits().table());
    linkByUid(store, "stp", ARGON, Math.max(...placements.map(({ uid }) => uid)) + 1);
  }
  unlistLinks(store, "stp");
  store.write(PRIMARIES, countScalar(primaries));
}

function* storedVertices(store: Store, primaries: number): Generator<Vertices> {
  const table = store.table(VERTEX_TABLE);
  if (table.length < primaries) {
    throw new HpgeError(`${table.length} vertices are too few for ${primaries} primaries`, {
      file: store.name,
      remedy: "Make more vertices.",
    });
  }
  let done = 0;
  for (const block of readColumns(table, store.name, BLOCK_VERTICES)) {
    const vertices = sliceRows(block as Steps, 0, primaries - done);
    yield vertices;
    done += vertices.x.length;
    if (done === primaries) return;
  }
}

function* repeatedVertex(point: readonly number[], primaries: number): Generator<Vertices> {
  for (let done = 0; done < primaries; done += BLOCK_VERTICES) {
    const [x, y, z] = point.map((value) =>
      new Float64Array(Math.min(BLOCK_VERTICES, primaries - done)).fill(value),
    );
    yield { x, y, z };
  }
}

/** Collects the hits in all volumes, and writes them once there are enough: each write has a fixed cost. */
class HitWriter {
  readonly #store: Store;
  readonly #placements: readonly Placement[];
  readonly #hits = new Map<number, Hits>();
  #steps = 0;

  constructor(store: Store, { placements }: DetectorArray) {
    this.#store = store;
    this.#placements = placements;
  }

  /** Adds the decays of one event. */
  add(event: number, decays: readonly Deposit[][]): void {
    for (const [decay, deposits] of decays.entries()) {
      for (const deposit of deposits) {
        if (!this.#hits.has(deposit.body)) this.#hits.set(deposit.body, new Hits());
        this.#hits.get(deposit.body)?.add(deposit, event, decay * BETWEEN_DECAYS);
      }
      this.#steps += deposits.length;
    }
    if (this.#steps >= BUFFERED_STEPS) this.flush();
  }

  flush(): void {
    for (const [body, hits] of this.#hits) {
      const placement = body === MEDIUM ? undefined : this.#placements[body];
      this.#store.table(`stp/${placement?.detector.name ?? ARGON}`).append(hits.table(placement));
    }
    this.#hits.clear();
    this.#steps = 0;
  }
}

/** The stand-in for remage, with the transport of `src/transport`. Gives the number of primaries. */
export async function simulateBuiltIn(
  array: DetectorArray,
  macro: string,
  output: string,
  options: OutputOptions & Observer,
): Promise<number> {
  const { primaries, seed, source, vertices, warnings } = readBuiltInMacro(readText(macro), macro);
  for (const warning of warnings) options.onWarning?.(warning);
  const transport = arrayTransport(array, source, seed);
  const origin = provenance("stp", {
    inputs: typeof vertices === "string" ? [macro, vertices] : [macro],
    settings: { transport: "emitters" in source, primaries },
    seed,
  });
  const simulate = (blocks: Generator<Vertices>): Promise<void> =>
    saveStore(output, { overwrite: options.overwrite, provenance: origin }, async (store) => {
      startFile(store, array, primaries);
      const writer = new HitWriter(store, array);
      let done = 0;
      for await (const block of withTurns(blocks)) {
        const { x, y, z } = block;
        for (let row = 0; row < x.length; row++)
          writer.add(done + row, transport(done + row, [x[row], y[row], z[row]]));
        const simulated = positionTable(block);
        simulated.set("evtid", new NdArray(new Int32Array(block.x.length).map((_, row) => done + row)));
        store.write("vtx", simulated);
        done += block.x.length;
        options.onProgress?.({ task: "raw", done, total: primaries, unit: "events" });
      }
      writer.flush();
    });
  if (typeof vertices === "string")
    await withStore(vertices, "r", (store) => simulate(storedVertices(store, primaries)));
  else await simulate(repeatedVertex(vertices, primaries));
  return primaries;
}
