/** Rows of numbers that come one at a time, and leave as columns. */
export class Rows<Column extends string> {
  private readonly values: number[] = [];

  constructor(private readonly columns: readonly Column[]) {}

  /** A value for each column, in their order. */
  add(...row: number[]): void {
    this.values.push(...row);
  }

  /** The rows since the last call. */
  take(): Record<Column, Float64Array> {
    const { values, columns } = this;
    const entries = columns.map((name, field) => {
      const column = new Float64Array(values.length / columns.length);
      for (let row = 0; row < column.length; row++) {
        column[row] = values[row * columns.length + field];
      }
      return [name, column];
    });
    values.length = 0;
    return Object.fromEntries(entries);
  }
}
