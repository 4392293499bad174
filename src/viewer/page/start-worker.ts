import { type Remote, wrap } from "comlink";
import { byId } from "./dom.js";

/** Starts a script that the page holds, gzipped and in base64, so that it needs no server. */
export async function startWorker<T>(id: string): Promise<Remote<T>> {
  const packed = await fetch(`data:application/gzip;base64,${byId(id).textContent}`);
  const code = await new Response(packed.body?.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  return wrap<T>(new Worker(URL.createObjectURL(new Blob([code], { type: "text/javascript" }))));
}
