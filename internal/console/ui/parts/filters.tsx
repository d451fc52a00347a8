import { Pause, Play, Search } from "lucide-react";
import { useCluster } from "../data/cluster.ts";
import { href, type Place, setQuery, usePlace } from "../data/place.ts";

// Each control keeps its value in the address, under `name`.
interface Control {
  place: Place;
  name: string;
}

export function TextFilter({ place, name, label }: Control & { label: string }) {
  return (
    <label className="search">
      <Search />
      <input
        type="search"
        data-filter
        aria-label={label}
        placeholder={label}
        value={place.query[name] ?? ""}
        onChange={({ target }) => setQuery(place, { [name]: target.value })}
      />
    </label>
  );
}

/** `options` maps each value to its text. The value "" is the default. */
export function Choice({ place, name, label, options }: Control & { label: string; options: [string, string][] }) {
  const value = place.query[name] ?? "";
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  return (
    <select aria-label={label} value={value} onChange={({ target }) => setQuery(place, { [name]: target.value })}>
      {all.map(([known, text]) => (
        <option key={known} value={known}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function ModuleChoice({ place }: { place: Place }) {
  const options = useCluster().modules.map(({ name }): [string, string] => [name, name]);
  return <Choice place={place} name="source" label="Module" options={[["", "All modules"], ...options]} />;
}

export function Tabs({ place, name, options }: Control & { options: [string, string][] }) {
  return (
    <div className="tabs">
      {options.map(([value, text]) => (
        <button
          key={value}
          type="button"
          aria-pressed={(place.query[name] ?? "") === value}
          onClick={() => setQuery(place, { [name]: value, after: undefined })}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

export function LiveSwitch({ live, onChange }: { live: boolean; onChange(live: boolean): void }) {
  return (
    <>
      {live && <span className="live">Live</span>}
      <button type="button" className="button" onClick={() => onChange(!live)}>
        {live ? <Pause /> : <Play />} {live ? "Pause" : "Resume"}
      </button>
    </>
  );
}

/** Leads through a list that is read a page at a time. `next` is where the page after this one begins. */
export function Pager({ next }: { next: string | false | undefined }) {
  const place = usePlace();
  const to = (after: string | undefined): string => href([place.section, ...place.parts], { ...place.query, after });
  if (!next && !place.query.after) return null;
  return (
    <footer className="actions">
      {place.query.after && (
        <a className="button" href={to(undefined)}>
          First page
        </a>
      )}
      {next && (
        <a className="button" href={to(next)}>
          Next page
        </a>
      )}
    </footer>
  );
}
