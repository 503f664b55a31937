// Seeded random models over the whole accepted language. Each expression has a known type, so that
// no program does arithmetic on what is not a number.

export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b9);
  return (count) => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) % count;
  };
}

// In a form, `#n` stands for an expression of type n, `@n` for a place that holds one, `#{a|b}` for
// one of the words, and `#!` for statements. `$` is a name that no other form has.
const LEAVES = {
  n: "0 1 2 3 7 (-1) (-0) 0.5 (-2.5) 0.1 1e21 1e-7 255 4294967295 2147483648 123456.789 NaN Infinity".split(
    " ",
  ),
  i: "0 1 2 3 5 (-1) (-2) 9".split(" "),
  t: [
    '""',
    '"a"',
    '"b"',
    '"10"',
    '"2"',
    '"ab,c"',
    '" x "',
    '"é€"',
    '"-1"',
    '"01"',
    '"1e3"',
    '"0x1F"',
  ],
  b: ["true", "false"],
  a: ["[]", "[3, 1, 2]", "[10, 9, -0, 1, 1]"],
  o: ["({})", "({ a: 1, b: 2 })", "({ z: 1, 10: 2, 2: 3 })"],
  m: ["new Map()", 'new Map([[1, 2], ["a", 3]])'],
  s: ["new Set()", "new Set([1, 2, 0])"],
  u: ["undefined", "null"],
  c: ["new Base()", "new Derived(2, 3)"],
  g: ["upTo(3)", "upTo(0)"],
};

const FORMS = {
  n: `(#n #{+|-|*|/|%|&|^|<<|>>|>>>} #n) ;; (#n #{+|-|*|%} #n) ;; (#n | #n) ;; (#i ** 2) ;; (#{-|+|~} #n)
    ;; (#b ? #n : #n) ;; (#n && #n) ;; (#n || #n) ;; (#u ?? #n) ;; (#v, #n) ;; (@n#{++|--}) ;; (#{++|--}@n)
    ;; (@n #{=|+=|-=|*=|%=|>>=|^=|&&=|??=} #n) ;; (@n ||= #n) ;; (#a[#i] ?? 4) ;; (#a.#{pop|shift}() ?? 5)
    ;; #a.length ;; #t.length ;; #m.size ;; #s.size ;; (#o[#k] ?? 6) ;; (#o.#{a|b|z} ?? 7) ;; (#m.get(#k) ?? 8)
    ;; Math.#{floor|ceil|round|trunc|abs|sign|sqrt|fround|clz32}(#n) ;; Math.#{max|min|imul}(#n, #n)
    ;; Math.#{max|min}(...#a) ;; #a.#{push|unshift}(#n, #n) ;; #a.#{indexOf|lastIndexOf}(#n) ;; #a.indexOf(#n, #i)
    ;; #a.#{reduce|reduceRight}(($a, $b, $i) => $a * 2 + $b + $i, #n) ;; (#a.at(#i) ?? 9) ;; Number(#t) ;; Number(#b)
    ;; #{parseInt|parseFloat}(#t) ;; #t.charCodeAt(#i) ;; #t.#{indexOf|lastIndexOf}(#t) ;; #t.lastIndexOf(#t, #n) ;; #a.#{findIndex|findLastIndex}(($) => $ > #n)
    ;; (#a.#{find|findLast}(($) => $ < #n) ?? 1) ;; (($, $d = $ + #n) => $ - $d)(#n) ;; ((...$) => $.length)(...#a, #n)
    ;; (function $f($) { return $ > 0 ? $ + $f($ - 1) : #n; })(#i) ;; (({ a: $a = #n, ...$r }) => $a + Object.keys($r).length)(#o)
    ;; (#u?.a.b ?? #n) ;; (#o?.[#k] ?? 0) ;; (#u?.(#n) ?? 2) ;; (#m.values().next().value ?? 3) ;; ({ f: ($) => $ + #n }).f(#n)
    ;; (() => { #! return #n; })() ;; counter()() ;; SHARED.list[1] ;; (s.deep.inner[0].count += #i)
    ;; #c.#{plain|twice|secret} ;; #c.#{sum|peek}(#n) ;; #c["sum"]?.(#n) ;; (#c.#{plain|twice|secret} #{=|+=} #n) ;; #{Base|Derived}.make(#n).plain
    ;; ({ v: #n, f($) { return [1].map(() => this.v + $)[0]; } }).f(#n) ;; #c.bound(#n) ;; (#g.next(#n).value ?? 1)
    ;; (() => { try { #! risky(#b, #v); return #n; } catch { return #n; } finally { #! } })()
    ;; (() => { try { return #n; } finally { if (#b) return #n; } })()
    ;; (function ($) { if (#b) { var $a = #n, $ = #n; } for (var $i = 0; $i < 2; $i++) $a = ($a ?? 1) + $i; return $a + $i + $; })(#n)
    ;; new (class extends #{Base|Derived} { own = #n; constructor($) { const $a = #n; super($a, $); #! } sum($) { return super.sum($) + this.own + super.twice; } })(#n).sum(#n)`,
  i: "(#n & 3) ;; (#n % 5 | 0)",
  t: `(#t + #t) ;; (#t + #n) ;; (#n + #t) ;; \`\${#n}:\${#a}\${#v}|\${#t}\` ;; String(#v) ;; (typeof #v) ;; #a.join(#t)
    ;; #t.#{slice|substring}(#i, #i) ;; #t.slice(#i) ;; #t.#{toUpperCase|toLowerCase|trim|trimStart|trimEnd}()
    ;; #t.#{padStart|padEnd}(#i, #t) ;; #t.repeat(2) ;; (#n).#{toFixed|toExponential}(#{0|1|2|7}) ;; (#n).toExponential()
    ;; (#n).toPrecision(#{1|2|5|21}) ;; (#n | 0).toString(#{2|16|36}) ;; #t.charAt(#i) ;; (#t[#i] ?? "?") ;; (#t.at(#i) ?? "")
    ;; #t.split(#t).join("|") ;; Object.keys(#o).join() ;; #t.#{replace|replaceAll}(#t, #t) ;; (#b ? #t : #t) ;; (#t || #t)
    ;; [...#t].reverse().join("") ;; describe(#v) ;; (@t = (#t).slice(0, 20)) ;; [#t, #t, #t].sort().join()
    ;; JSON.stringify([#v, #c, { a: #v, b: #m }], null, #{0|2|"ab"}) ;; String(#c) ;; #c.constructor.name ;; String(new #{Error|Mishap|RangeError}(#t))`,
  b: `(#n #{<|<=|>|>=|===|!==|==|!=} #n) ;; (#t #{<|<=|>|>=|===|!==} #t) ;; (#v #{===|!==} #v) ;; (#t == #n) ;; (#v == null)
    ;; !#v ;; (#b && #b) ;; (#b || #b) ;; #a.includes(#n) ;; #a.#{some|every}(($) => $ > #n) ;; (#k in #o) ;; (delete #o[#k])
    ;; #m.#{has|delete}(#k) ;; #s.#{has|delete}(#n) ;; #t.#{includes|startsWith|endsWith}(#t) ;; Array.isArray(#v)
    ;; Number.#{isInteger|isFinite|isNaN}(#v) ;; Boolean(#v) ;; Object.is(#v, #v) ;; Object.is(#n, #n) ;; Object.hasOwn(#o, #k) ;; (#t === "a") ;; (#n === 1)
    ;; (#v instanceof #{Array|Object|Base|Error}) ;; (#c instanceof #{Base|Derived|Map}) ;; Base.isOne(#{#c|#o}) ;; ("sum" in #c) ;; #g.next().done`,
  a: `[#n, #n] ;; [...#a, #n, ...#s] ;; #a.slice(#i, #i) ;; #a.concat(#a, #n) ;; #a.map(($, $i) => $ * $i + #i)
    ;; #a.filter(($) => $ > #n) ;; #a.#{sort|toSorted|reverse|toReversed}() ;; #a.splice(#i, #i, #n) ;; #a.splice(#i)
    ;; #a.toSpliced(#i, #i, #n) ;; #a.toSpliced(#i) ;; [#n, #n, ...#a].with(#{0|1|-1|-2|0.5|NaN}, #n)
    ;; #a.map(($) => $ | 0).sort(($a, $b) => ($a & 3) - ($b & 3)) ;; #a.fill(#n, #i) ;; new Array(3).fill(#n)
    ;; Array.from({ length: #i }, (_, $) => $ + #n) ;; Array.from(#s) ;; Object.values(#o) ;; [...#m.values()]
    ;; [...#a.keys()] ;; [#a, [#a]].flat(2) ;; #a.slice(0, 4).flatMap(($) => [$, #i]) ;; (@a = #a) ;; structuredClone(#a)
    ;; [...#g] ;; Array.from(#g) ;; (([$a = 1, $b = 2]) => [$b, $a])(#g)`,
  o: `({ a: #n, [#k]: #n, 7: #n, a: #n }) ;; ({ ...#o, b: #n, ...#o }) ;; Object.assign(#o, #o) ;; Object.fromEntries(#m)
    ;; ({ a: 1, b: #n, c: 3, d: 4, e: 5, f: 6, g: 7, h: 8, i: #n, z: 10 }) ;; (@o = #o) ;; ({ plain: structuredClone({ ...#c, bound: 0 }).plain })`,
  c: "new Base(#n) ;; new Derived(#n, #n) ;; new Derived(...#a.slice(0, 2)) ;; (@c = #c)",
  // What a generator is sent may be undefined.
  g: `upTo(#i) ;; #c.parts() ;; (function* ($, $d = #n) { let $a = #n; #! $a += (yield $ + $d) ?? 1; #! yield [$a, (yield #n) ?? 2, #n][#{0|1|2}]; return $a; })(#n)
    ;; (function* () { try { yield #n; #! yield* #g; } catch ($) { note($); yield #n; } finally { #! yield #n; } })()
    ;; (function* () { const $ = #n; note(yield* #g); yield* #a.slice(0, 2); yield $; })()
    ;; (function* () { for (let $ = 0; $ < 3; $++) { try { if (#b) #{break|continue|return 5}; yield (() => $)(); } finally { note($); } } })()
    ;; (function* () { let $ = 0; for (const $k of s.s0) { if ($++ > 5) break; yield $k; s.s0.delete(#b ? $k : #n); } })()
    ;; (function* () { for (const $ of #g) { const { a: $a = (yield $) ?? 0, b: $b } = #o; note([$a, $b]); if (#b) break; } })()
    ;; (function* () { const $ = #c; yield $.sum((yield #n) ?? 3); switch (#i) { case 1: let $a = #n; yield $a; default: yield #n; } })()`,
  m: "#m.set(#k, #n) ;; new Map(#m) ;; new Map(Object.entries(#o)) ;; new Map(#a.entries())",
  s: "#s.add(#n) ;; new Set(#a)",
  u: "(void #n)",
  k: "#t ;; #i ;; #n",
  v: "#n ;; #t ;; #b ;; #a ;; #o ;; #u",
  "!": `@n = #n; ;; @n #{+=|-=|*=} #n; ;; #v; ;; note(#v); ;; note(#v); ;; note(#m); ;; #o[#k] = #n; ;; #o.a = #n; ;; #s.add(#n);
    ;; #m.set(#k, #n); ;; #a.push(#n); ;; @a = #a; ;; { const $ = #a; $[#i & 1 ? 0 : $.length] = #n; } ;; #{#m|#s}.clear();
    ;; if (#b) { #! } ;; if (#v) { #! } else if (#b && !#b || #b) { #! } else { #! } ;; [@n, @n] = [#n, #n];
    ;; ({ a: @n = 1, [#k]: @n = 2 } = #o); ;; { const [$a = 0, , $b = $a, ...$c] = #a; note([$a, $b, $c]); }
    ;; for (let $ = 0; $ < 3; $++) { #! if (#b) #{break|continue}; #! } ;; { let $ = 3; while ($-- > 0) { #! } }
    ;; { let $ = 0; do { if (#b) continue; #! } while (++$ < 2); } ;; for (const $ of #a.slice(0, 3)) { note($); #! }
    ;; for (const $ in #o) { note($); delete s.o0[#k]; } ;; for (const [$k, $v] of #m) { note($k); s.m0.delete($v); }
    ;; { let $ = 0; for (const $k of s.s0) { if ($++ > 12) break; s.s0.delete($k); s.s0.add($k + #i); } }
    ;; $l: for (let $ = 0; $ < 2; $++) for (const $j of [1, 2]) { if (#b) #{break|continue} $l; note($j); } ;; $l: { if (#b) break $l; #! }
    ;; switch (#i) { case 0: #! case 1: { #! break; } default: #! case #i: const $ = #n; note($); }
    ;; { const $ = []; for (let $i = 0; $i < 3; $i++) $.push(() => $i++ + #n); note($.map(($f) => $f() + $f())); }
    ;; { note($(#n)); function $($x) { #! return $x; } } ;; #m.forEach(($v, $k) => note([$k, $v])); ;; #a.forEach(($) => note($));
    ;; s.deep.inner.push({ count: #n, list: #a, owner: s.deep }); ;; s.kept = #v; ;; s.byObject.set(s.deep.inner.at(-1), #t);
    ;; try { #! risky(#b, #v); #! } catch ($) { note($); #! } ;; try { try { risky(#b, new Mishap(#t)); } finally { #! } } catch ({ name: $a, message: $b }) { note([$a, $b]); }
    ;; try { #{#u.a|#u()|#o.nothing()|Base()|new Array(-1)}; } catch ($) { note([$.name, $ instanceof TypeError]); }
    ;; $l: for (const $ of [1, 2]) { try { try { if (#b) #{break|continue} $l; risky(#b, $); } finally { note($); } } catch { if (#b) continue; } finally { #! } }
    ;; for (const $ of #g) { note($); if (#b) break; } ;; { const $ = #g; note([$.next(), $.return(#n), $.next(#n), $.next()]); }
    ;; { const $ = #g; $.next(); try { note($.throw(#v)); } catch ($e) { note($e); } } ;; s.live.generators.push(#g); ;; s.live.generators.push(#g);
    ;; { let $ = #n; s.live.functions.push(() => { #! return $++; }); } ;; @c = #c; ;; note(Object.keys(#c));
    ;; { class $ { static count = #n; static { this.count += #n; } static get next() { return ++$.count; } } note([$.next, $.next, $.name]); }`,
};
const forms = Object.fromEntries(
  Object.entries(FORMS).map(([type, list]) => [type, list.split(";;").map((form) => form.trim())]),
);

const PLACES = {
  n: ["x", "y", "captured", "s.n0", "s.deep.n", "box[0]"],
  t: ["text", "s.t0"],
  a: ["list", "s.a0", "s.a1"],
  o: ["s.o0", "record"],
  m: ["s.m0"],
  s: ["s.s0"],
  c: ["s.live.instance"],
};

const CLASSES = `function* upTo(end) { for (let i = 0; i < end; i++) yield i; return end; }
function risky(fails, thrown) { if (fails) throw thrown; }
class Mishap extends Error { name = "Mishap"; }
class Base {
  plain = 1; #hidden = 2; bound = (more) => this.plain + more;
  constructor(first = 4) { this.plain += first; }
  get twice() { return 2 * this.plain; } set twice(value) { this.plain = value / 2; }
  get secret() { return this.#hidden; } set secret(value) { this.#hidden = value; }
  #add(more) { return this.#hidden++ + more; }
  peek(more) { return this.#add(more); }
  sum(more) { return this.plain + more; }
  *parts() { yield this.plain; yield this.#hidden; }
  toString() { return \`<\${this.plain}>\`; }
  static make(first) { return new this(first, 1); }
  static isOne(other) { return #hidden in other; }
}
class Derived extends Base {
  extra = this.plain + 1;
  constructor(first, second = 0) { super(first); this.extra *= second; }
  sum(more) { return super.sum(more) + this.extra; }
  *parts() { yield* super.parts(); yield this.extra; }
}`;

/** Spells out a value, so that a difference in a zero's sign, a type or an alias shows. */
export const DESCRIBE = `function describe(value, seen = []) {
  if (value === 0) return 1 / value > 0 ? "0" : "-0";
  if (typeof value === "string") return \`'\${value}'\`;
  if (typeof value !== "object" || value === null) return String(value);
  if (seen.includes(value)) return \`&\${seen.indexOf(value)}\`;
  seen.push(value);
  const parts = value.size === undefined ? Object.entries(value) : [...value.entries()];
  const shown = parts.map(([key, part]) => \`\${describe(key, seen)}:\${describe(part, seen)}\`);
  return \`\${Array.isArray(value) ? value.length : ""}{\${shown}}\`;
}`;

export function randomProgram(below) {
  let names = 0;
  const pick = (list) => list[below(list.length)];
  const one = (type, depth) => {
    const leaves = [LEAVES[type], PLACES[type]].filter(Boolean);
    if (leaves.length > 0 && (depth <= 0 || below(5) === 0)) return pick(pick(leaves));
    if (type === "!" && depth <= 0) return "note(x);";
    return expand(pick(forms[type]), leaves.length > 0 || type === "!" ? depth - 1 : depth);
  };
  const expand = (form, depth) =>
    form
      .replaceAll(/\$(?!\{)/g, `v${names++}`)
      .replaceAll(/#\{([^}]*)\}/g, (_, words) => pick(words.split("|")))
      .replaceAll(/([#@])([a-z!])/g, (_, mark, type) =>
        mark === "@" ? pick(PLACES[type]) : one(type, depth),
      );
  const statements = Array.from({ length: 2 + below(8) }, () => one("!", 2 + below(3)));
  return `export const lps = 1;
const SHARED = { list: [1, 2], name: "a" + "b" };
const counter = () => { let count = 0; return () => ++count; };
${CLASSES}
${DESCRIBE}
export function start(lp) {
  lp.schedule(1, { x: 1, y: -2 });
  const a0 = [4, 5];
  return { n0: 1, t0: "a", a0, a1: a0, o0: { b: 1 }, m0: new Map(), s0: new Set([3]), notes: [],
    deep: { n: 2, inner: [{ count: 0 }] }, byObject: new Map(),
    live: { generators: [], functions: [], instance: new Base() } };
}
export function handle(s, event, lp) {
  let { x, y, list = [1], record = { a: 2 }, text = SHARED.name } = event;
  let captured = lp.now;
  const box = [5];
  const note = (value) => s.notes.length < 300 && s.notes.push(describe([value, captured]).slice(0, 99));
  ${statements.join("\n  ")}
  for (const generator of s.live.generators.slice(0, 4)) note(generator.next(x));
  for (const kept of s.live.functions.slice(0, 3)) note(kept());
  for (const array of [list, s.a0, s.a1]) array.length = Math.min(array.length, 12);
  note([x, y, list, record, text, box, s.deep.inner.map((inner) => s.byObject.get(inner))]);
  if (lp.now < 5) lp.schedule(1, lp.now & 1 ? { x, y, text } : { x, y, list, record, again: list });
}
export const results = ([s]) => describe({ ...s, live: s.live.instance.secret });`;
}

/** The program with a few of its tokens dropped, doubled or replaced by others of its own. */
export function mutated(source, below) {
  const tokens = source.match(/[\w$]+|"[^"\n]*"|[-+*<>=&|?.!]+|\s+|./gsu);
  const first = tokens.lastIndexOf("captured", tokens.indexOf("box"));
  // Node is not given a module, so it could not judge a change to an `export`.
  const last = tokens.lastIndexOf("export") - 1;
  for (let changes = 1 + below(2); changes > 0; changes--) {
    const at = first + below(last - first);
    const alike = tokens.filter((other) => /\w/.test(other) === /\w/.test(tokens[at]));
    const other = alike[below(alike.length)];
    tokens[at] = ["", tokens[at] + other, other, other, other][below(5)];
  }
  return tokens.join("");
}
