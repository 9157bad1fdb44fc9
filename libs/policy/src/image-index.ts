import { macArchitectureOf } from './facts.ts';
import type { PolicyImage } from './image.ts';
import type { RuleMatch, Subject } from './rule-match.ts';
import type { Rule } from './snapshot.ts';

/** Narrows a large library to the few images that are worth judging for one machine. */
export class ImageIndex {
  private readonly places: Map<string, number>;
  private readonly placesByRule = new WeakMap<Rule, number[]>();
  /** One flag for each image. */
  private readonly open: Record<'toMacs' | 'toOthers', Uint8Array>;
  private readonly reached: Uint8Array;

  constructor(private readonly images: readonly PolicyImage[]) {
    this.places = new Map(images.map(({ id }, place) => [id, place]));
    const flags = (test: (version: PolicyImage) => boolean): Uint8Array =>
      Uint8Array.from(images, (image) => Number([image, ...Object.values(image.others)].some(test)));
    this.open = {
      toMacs: flags(({ access }) => access === 'open'),
      toOthers: flags(({ access, kind }) => access === 'open' && kind !== 'nbi'),
    };
    this.reached = new Uint8Array(images.length);
  }

  /** In menu order. It leaves out only what cannot be offered: an image that is not open and that nothing allows. */
  withinReach({ firmware }: Subject, matches: readonly RuleMatch[], bootOnceId: string | undefined): PolicyImage[] {
    const { reached } = this;
    reached.set(macArchitectureOf(firmware) ? this.open.toMacs : this.open.toOthers);
    for (const { rule } of matches)
      if (rule.effect === 'allow') for (const place of this.placesOf(rule)) reached[place] = 1;
    return this.images.filter(
      ({ id }, place) => reached[place] === 1 || (bootOnceId !== undefined && id === bootOnceId),
    );
  }

  private placesOf(rule: Rule): number[] {
    let places = this.placesByRule.get(rule);
    if (!places) this.placesByRule.set(rule, (places = rule.imageIds.flatMap((id) => this.places.get(id) ?? [])));
    return places;
  }
}
