/** How far a long task has come. */
export interface Progress {
  /** What is being done, such as "simulate". */
  readonly task: string;
  readonly done: number;
  /** Absent while a streamed input's length is unknown. */
  readonly total?: number;
  /** What is counted, in the plural, such as "events". */
  readonly unit: string;
}

/** The library never prints: options objects take these callbacks instead. */
export interface Observer {
  readonly onWarning?: (message: string) => void;
  readonly onProgress?: (progress: Progress) => void;
}
