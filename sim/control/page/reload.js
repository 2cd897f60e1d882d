// The Reload button, and the outcome of the last reload, whoever asked for it.
/** @import {Reload} from "./types.js" */
import { call, Refusal } from "./api.js";
import { attempt, byId, setText } from "./dom.js";
import { toast } from "./toast.js";

const FEW = 3;

const notice = byId("reload-notice");
const dismiss = byId("reload-dismiss");

/** @param {string[]} ids */
function reloadedText(ids) {
  if (ids.length === 0) return "Nothing to reload: all meters are built in.";
  return `Reloaded ${ids.length > FEW ? `${ids.length} meters` : ids.join(", ")}.`;
}

/** @param {Reload} outcome */
export function showReload({ error, reloaded = [], warnings = [] }) {
  const failed = error !== undefined;
  const title = failed ? "The last reload failed. The old profile keeps serving." : "The last reload has warnings.";
  notice.hidden = !failed && warnings.length === 0;
  notice.classList.toggle("refused", failed);
  dismiss.hidden = failed;
  setText(byId("reload-title"), title);
  setText(byId("reload-lines"), error ?? warnings.join("\n"));
  if (!failed) toast(reloadedText(reloaded));
}

export function forgetReload() {
  notice.hidden = true;
}

async function reload() {
  try {
    showReload(await call("POST", "reload", {}));
  } catch (error) {
    const isAboutFiles = error instanceof Refusal && error.status === 400;
    if (!isAboutFiles) throw error;
    showReload({ error: error.message });
    toast("The reload failed."); // The same errors as before would look as if nothing had happened.
  }
}

byId("reload").addEventListener("click", () => attempt(byId("bar-error"), reload));
dismiss.addEventListener("click", () => {
  forgetReload();
  byId("reload").focus();
});
