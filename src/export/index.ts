export { toBufferGeometry } from "./buffer-geometry.js";
export { encodeMesh, type MeshFormat } from "./encode-mesh.js";
export { toGdml } from "./gdml.js";
export { type MeshOptions, toMesh } from "./mesh.js";
export type { Mesh } from "./mesh-data.js";
export type { Scene } from "./scene.js";
