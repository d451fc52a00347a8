// Each copy of the project gets its own values.
export const notesPath: string = "";
export const version: string = "";
