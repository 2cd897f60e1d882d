#include "sim/profile/dependencies.hpp"

#include <algorithm>
#include <deque>
#include <set>

#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim {

std::vector<ValueId> immediate_inputs(const Register& value) {
  std::vector<ValueId> inputs;
  if (value.is<Counter>()) return inputs;
  for (const Formula* formula : formulas_of(value.behaviour)) {
    inputs.insert(inputs.end(), formula->inputs().begin(), formula->inputs().end());
  }
  return inputs;
}

Ordering order_by_inputs(const Profile& profile,
                         const std::function<std::vector<ValueId>(const Register&)>& inputs_of) {
  enum class Mark : std::uint8_t { unseen, open, done };
  struct Visit {
    ValueId id;
    std::vector<ValueId> inputs_left;
  };
  Ordering result;
  std::vector<Mark> marks(profile.values.size(), Mark::unseen);
  std::vector<Visit> path;  // A stack of its own, since a chain of formulas may be long.
  const auto enter = [&](ValueId id) {
    if (marks[index_of(id)] == Mark::unseen) {
      marks[index_of(id)] = Mark::open;
      path.push_back({id, inputs_of(profile[id])});
    } else if (marks[index_of(id)] == Mark::open && result.cycles.size() < limits::problems_shown) {
      auto& cycle = result.cycles.emplace_back();
      for (auto at = std::ranges::find(path, id, &Visit::id); at != path.end(); ++at) cycle.push_back(at->id);
      cycle.push_back(id);
    }
  };
  for (const Register& value : profile.values) {
    enter(value.id);
    while (!path.empty()) {
      Visit& visit = path.back();
      if (visit.inputs_left.empty()) {
        marks[index_of(visit.id)] = Mark::done;
        result.order.push_back(visit.id);
        path.pop_back();
      } else {
        const ValueId input = visit.inputs_left.back();
        visit.inputs_left.pop_back();
        enter(input);
      }
    }
  }
  return result;
}

std::string describe_cycle(const Profile& profile, const std::vector<ValueId>& cycle) {
  std::vector<std::string> names;
  names.reserve(cycle.size());
  for (const ValueId id : cycle) names.push_back(profile[id].name);
  return "a cycle of formulas: " + join(names, " -> ");
}

std::vector<const Register*> stored_values_behind(const Profile& profile, std::span<const ValueId> ids) {
  std::vector<const Register*> stored;
  std::deque<ValueId> waiting(ids.begin(), ids.end());
  std::set<ValueId> seen;
  for (; !waiting.empty(); waiting.pop_front()) {
    const Register& value = profile[waiting.front()];
    if (!seen.insert(value.id).second) continue;
    if (value.only_stores()) stored.push_back(&value);
    if (const auto* formula = std::get_if<Formula>(&value.behaviour))
      waiting.insert(waiting.end(), formula->inputs().begin(), formula->inputs().end());
  }
  return stored;
}

}  // namespace metersim
