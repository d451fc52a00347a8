import { type Graph, layOut } from "./data/graph-layout.ts";

addEventListener("message", ({ data }: MessageEvent<Graph>) => postMessage(layOut(data)));
