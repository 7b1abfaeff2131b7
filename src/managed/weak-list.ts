/** Objects that can be walked, and that stay free to be collected. */
export class WeakList<Item extends object> {
  private refs: WeakRef<Item>[] = [];
  private pruneAt = 64;

  add(item: Item): void {
    if (this.refs.push(new WeakRef(item)) < this.pruneAt) return;
    this.refs = this.refs.filter((ref) => ref.deref());
    this.pruneAt = 2 * this.refs.length + 64;
  }

  items(): Item[] {
    return this.refs.flatMap((ref) => ref.deref() ?? []);
  }
}
