import type { BlockJob } from "../../core/node/block-job.js";
import type { DriftField } from "../../signal/drift/drifter.js";
import { columnMapper, type MapPlan, type Planes } from "../../signal/maps/maps.js";

export const job: BlockJob<{ field: DriftField; plan: MapPlan }, [first: number, end: number], Planes> = {
  module: "jobs/maps/job.js",
  prepare({ field, plan }) {
    const mapColumns = columnMapper(field, plan);
    return ([first, end]) => mapColumns(first, end);
  },
};
