#include <algorithm>

#include "harness/table/registers/steps.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"
#include "sim/profile/dependencies.hpp"

namespace metersim::table {

void check_formulas(Entries& entries, const Context& context) {
  Findings& findings = context.findings;
  if (std::ranges::all_of(entries, &std::string::empty, &Entry::formula)) return;
  Profile draft;
  for (const Entry& entry : entries) {
    Register& value = draft.values.emplace_back();
    value.id = static_cast<ValueId>(draft.values.size() - 1);
    value.name = entry.value.name;
    if (!entry.is_gap) draft.names.emplace(value.name, value.id);
  }
  std::size_t failures = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    Entry& entry = entries[i];
    if (entry.formula.empty()) continue;
    // The search for a similar name is slow, and all of these become one message.
    const Hint hint = failures == 0 ? Hint::nearest : Hint::none;
    try {
      const Formula formula(entry.formula, draft.names, hint);
      // Else "1-247" would pass for -246.
      if (formula.inputs().empty() && !formula.uses_time()) throw InputError("it names no register");
      draft.values[i].behaviour = formula;
    } catch (const InputError& error) {
      ++failures;
      findings.bad_cell(entry.record.spot(Field::value),
                        fmt::format("{} is neither a number nor a formula: {}", cited(entry.formula), error.what()),
                        advice_to_ignore(Field::value));
      entry.formula.clear();
    }
  }
  for (const auto& cycle : order_by_inputs(draft, immediate_inputs).cycles) {
    findings.bad_cell(entries[index_of(cycle.front())].record.spot(Field::value), describe_cycle(draft, cycle));
    for (const ValueId id : cycle) entries[index_of(id)].formula.clear();
  }
}

}  // namespace metersim::table
