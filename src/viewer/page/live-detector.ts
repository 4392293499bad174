import type { Remote } from "comlink";
import type { Quantity } from "../picture.js";
import { type Site, type Study, withValue } from "../study.js";
import type { Download, Solver } from "../workers/solver.js";
import { showControls } from "./controls.js";
import { Cutaway } from "./cutaway.js";
import { byId, showProblem } from "./dom.js";
import { download } from "./files.js";
import { showEvent, showSolution } from "./readout.js";
import { Section } from "./section.js";

/** A slider that rests this long gets the full accuracy. */
const REST_MS = 250;
const MOST_SITES = 2;

/** The page's state, which the body's `data-state` names. */
type State = "solving" | "draft" | "solved" | "refused";

function setState(state: State): void {
  document.body.dataset.state = state;
}

/** Keeps the page in step with its controls: a draft at once, and the full solution when they rest. */
export class LiveDetector {
  readonly #solver: Remote<Solver>;
  readonly #section = new Section((site) => this.#pick(site).catch(showProblem));
  readonly #cutaway = Cutaway.create();
  #study!: Study;
  /** The last study that could be solved. */
  #shown?: Study;
  #sites: Site[] = [];
  #waiting?: { readonly draft: boolean };
  #isSolving = false;
  #restTimer?: ReturnType<typeof setTimeout>;

  constructor(solver: Remote<Solver>) {
    this.#solver = solver;
  }

  get #quantity(): Quantity {
    return byId<HTMLSelectElement>("quantity").value as Quantity;
  }

  load(study: Study): void {
    this.#study = study;
    this.#sites = [];
    showControls(study, (path, value) => {
      this.#study = withValue(this.#study, path, value);
      this.#request(true);
    });
    byId("download-crystal").hidden = study.crystal === undefined;
    this.#request(false);
  }

  async repaint(): Promise<void> {
    if (this.#shown) this.#section.update({ picture: await this.#solver.picture(this.#quantity) });
  }

  clearEvent(): Promise<void> {
    this.#sites = [];
    return this.#showEvent();
  }

  async save(kind: Download): Promise<void> {
    if (!this.#shown) return;
    const { name, siggen } = this.#shown.original;
    const metadataFile = `${name}.${siggen ? "config" : "yaml"}`;
    const file =
      kind === "metadata"
        ? metadataFile
        : kind === "crystal"
          ? `${name.slice(0, -1)}.yaml`
          : `${name}.${kind}`;
    download(file, await this.#solver.file(kind));
  }

  #request(draft: boolean): void {
    clearTimeout(this.#restTimer);
    setState("solving");
    this.#waiting = { draft };
    if (!this.#isSolving) void this.#solveNewest();
  }

  /** Positions that a slider passed while the worker was busy are never solved. */
  async #solveNewest(): Promise<void> {
    this.#isSolving = true;
    for (let request = this.#waiting; request; request = this.#waiting) {
      this.#waiting = undefined;
      const state = await this.#solve(request.draft).catch((error): State => {
        showProblem(error);
        return "refused";
      });
      if (this.#waiting) continue;
      setState(state);
      if (state === "draft") this.#restTimer = setTimeout(() => this.#request(false), REST_MS);
    }
    this.#isSolving = false;
  }

  async #solve(draft: boolean): Promise<State> {
    const study = this.#study;
    const solution = await this.#solver.solve(study, this.#quantity, draft);
    const wasReshaped = study.metadata !== this.#shown?.metadata;
    this.#shown = study;
    showProblem();
    showSolution(solution);
    this.#section.update({ solution, picture: solution.picture, event: undefined });
    performance.mark("picture");
    await this.#showEvent();
    if (wasReshaped) await this.#cutaway?.show(await this.#solver.cutaway());
    return draft ? "draft" : "solved";
  }

  async #pick(site: Site): Promise<void> {
    const isInside = (await this.#solver.sitesInside([site])).length > 0;
    this.#sites = isInside ? [...(this.#sites.length < MOST_SITES ? this.#sites : []), site] : [];
    await this.#showEvent();
  }

  async #showEvent(): Promise<void> {
    const sites = this.#sites.length > 0 ? await this.#solver.sitesInside(this.#sites) : [];
    const event = sites.length > 0 ? await this.#solver.event(sites) : undefined;
    if (event || !byId("event").hidden) this.#section.update({ event });
    showEvent(event);
  }
}
