import * as three from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { toBufferGeometry } from "../../export/buffer-geometry.js";
import { MESH_SURFACES, type Mesh } from "../../export/mesh-data.js";
import { COLOURS } from "../../plot/colours.js";
import { byId } from "./dom.js";

const FIELD_OF_VIEW_DEG = 30;
const FACE_COLOURS = { ...COLOURS, section: COLOURS.germanium };

/** The opened crystal in 3D. It draws only when something changes. */
export class Cutaway {
  readonly #renderer: three.WebGLRenderer;
  readonly #scene = new three.Scene();
  readonly #camera = new three.PerspectiveCamera(FIELD_OF_VIEW_DEG, 1, 0.1, 100);
  readonly #crystal = new three.Mesh(
    new three.BufferGeometry(),
    MESH_SURFACES.map((surface) => new three.MeshLambertMaterial({ color: FACE_COLOURS[surface] })),
  );

  /** Absent where the browser has no WebGL; the page then says so. */
  static create(): Cutaway | undefined {
    const canvas = byId<HTMLCanvasElement>("cutaway");
    const context = canvas.getContext("webgl2", { alpha: true, antialias: true });
    if (context) return new Cutaway(canvas, context);
    canvas.hidden = true;
    byId("no-webgl").hidden = false;
    return undefined;
  }

  private constructor(canvas: HTMLCanvasElement, context: WebGL2RenderingContext) {
    this.#renderer = new three.WebGLRenderer({ canvas, context, alpha: true });
    this.#renderer.setPixelRatio(devicePixelRatio);
    const lamp = new three.DirectionalLight("white", 1.9);
    lamp.position.set(-2, 2, 0);
    this.#camera.add(lamp);
    this.#camera.up.set(0, 0, 1);
    // From a little below, so that the p+ contact and the groove show.
    this.#camera.position.set(2.4, -3.2, -1.2);
    this.#scene.add(this.#crystal, this.#camera, new three.AmbientLight("white", 1.3));

    const controls = new OrbitControls(this.#camera, canvas);
    Object.assign(controls, { minDistance: 1.5, maxDistance: 12, keyRotateSpeed: 20 });
    controls.listenToKeyEvents(canvas);
    controls.addEventListener("change", () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  async show(mesh: Mesh): Promise<void> {
    const geometry = (await toBufferGeometry(mesh)).center();
    geometry.computeBoundingSphere();
    this.#crystal.geometry.dispose();
    this.#crystal.geometry = geometry;
    this.#crystal.scale.setScalar(1 / (geometry.boundingSphere?.radius ?? 1));
    this.#draw();
  }

  #draw(): void {
    const { clientWidth: width, clientHeight: height } = this.#renderer.domElement;
    this.#renderer.setSize(width, height, false);
    Object.assign(this.#camera, { aspect: width / height, zoom: Math.min(1, width / height) });
    this.#camera.updateProjectionMatrix();
    this.#renderer.render(this.#scene, this.#camera);
  }
}
