#include "sim/profile/load_behaviour.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/dependencies.hpp"
#include "sim/profile/load_values.hpp"

namespace metersim {
namespace {

using json::Node;

Switch load_switch(const Node& node, const Profile& profile) {
  if (!node.object({"on", "off", "on_delay", "off_delay"})) return {};
  return {load_formula(node.required("on"), profile), load_formula(node["off"], profile),
          load_formula(node["on_delay"], profile), load_formula(node["off_delay"], profile)};
}

void load_own_behaviour(const Node& node, const Profile& profile, Register& value) {
  const auto adopt = [&](const Node& place, Behaviour behaviour) {
    if (value.codec.is_text()) {
      place.complain("text cannot change by itself");
    } else if (!value.only_stores()) {
      place.complain("a value takes only one of a formula, \"rate\", \"peak_of\" and \"switch\"");
    }
    value.behaviour = std::move(behaviour);
  };
  const auto wrap = node["wrap"].number();
  if (wrap && (*wrap <= 0 || !node["rate"])) node["wrap"].complain("\"wrap\" must be above 0, and needs \"rate\"");
  if (wrap && value.codec.is_never_positive())
    node["wrap"].complain("\"wrap\" is for a positive count, which an unsigned type with a negative scale cannot hold");
  if (node["rate"])
    adopt(node["rate"], Counter{load_formula(node["rate"], profile), static_cast<double>(wrap.value_or(0))});
  if (node["peak_of"]) adopt(node["peak_of"], Peak{load_formula(node["peak_of"], profile)});
  if (node["switch"]) adopt(node["switch"], load_switch(node["switch"], profile));
  value.on_write = load_effects(node["on_write"], profile);
  value.writable_when = load_formula(node["writable_when"], profile);
  value.is_volatile = node["volatile"].boolean().value_or(false);
}

void load_after_reboot(const Node& node, Profile& profile, Register& value) {
  value.after_reboot = node.boolean().value_or(false);
  if (!value.after_reboot) return;
  profile.after_reboot.push_back(value.id);
  if (!value.writable) node.complain("this key applies to writes, and the value is read-only");
  if (!value.only_stores()) node.complain("this key is for a setting, and this value changes by itself");
  if (value.is_volatile) node.complain("a reboot resets a \"volatile\" value, so a write would never take effect");
  if (value.codec.is_text()) node.complain("a text value has no effect on the meter, so it cannot wait for a reboot");
}

void load_restore(const Node& node, const Profile& profile, Effect& effect) {
  const auto name = node.text();
  if (!name) return;
  const Register* value = profile.find(*name);
  const auto group = profile.groups.find(*name);
  if (value != nullptr) effect.restore.push_back(value->id);
  if (group != profile.groups.end())
    effect.restore.insert(effect.restore.end(), group->second.begin(), group->second.end());
  if (value != nullptr || group != profile.groups.end()) return;
  std::vector<std::string_view> known;
  if (node.hint() == Hint::nearest) {
    for (const Register& each : profile.values) known.insert(known.end(), {each.group, each.name});
  }
  node.complain(fmt::format("no value or group is named \"{}\"{}", *name, did_you_mean(*name, known)));
}

void load_constraints(const Node& list, Profile& profile) {
  std::vector<double> defaults;
  for (const Register& value : profile.values) defaults.push_back(value.number_in(value.initial));
  for (const Node& node : list.elements()) {
    const Formula require = load_formula(node, profile);
    if (!require) continue;
    const auto computed =
        std::ranges::find_if(require.inputs(), [&](ValueId id) { return !profile[id].only_stores(); });
    if (computed != require.inputs().end()) {
      node.complain(
          fmt::format("a constraint can use only settings, and {} changes by itself", profile[*computed].name));
    } else if (require.evaluate(defaults) == 0) {
      node.complain("the default values break this constraint");
    }
    profile.constraints.push_back({require});
  }
}

void load_port(const Node& node, Profile& profile) {
  if (!node.object({"unit_id", "baud", "parity", "stop_bits", "when"})) return;
  profile.port = {load_reference(node["unit_id"], profile), load_formula(node["baud"], profile),
                  load_formula(node["parity"], profile), load_formula(node["stop_bits"], profile),
                  load_formula(node["when"], profile)};
  if (profile.port.unit_id && !profile[*profile.port.unit_id].only_stores()) {
    node["unit_id"].complain("the unit id must be a setting, and this value changes by itself");
  }
}

/// Notes what follows from what, so that a meter evaluates only what a change reaches.
void link_values(Profile& profile, const std::vector<Node>& nodes) {
  const Ordering ordering = order_by_inputs(profile, immediate_inputs);
  for (const auto& cycle : ordering.cycles) nodes[index_of(cycle.front())].complain(describe_cycle(profile, cycle));
  for (const ValueId id : ordering.order) {
    Register& value = profile.values[index_of(id)];
    if (value.is<Counter>()) profile.counters.push_back(id);
    if (value.is<Counter>() || value.is<Switch>()) value.timer = profile.timer_count++;
    if (!value.is<Counter>() && !value.only_stores()) profile.evaluation_order.push_back(id);
    value.rolls_over = value.is<Counter>();
    for (const Formula* formula : formulas_of(value.behaviour)) {
      profile.step_work += formula->work();
      if (formula->uses_time()) profile.timed.push_back(id);
      for (const ValueId input : formula->inputs()) {
        profile.values[index_of(input)].dependents.push_back(id);
        value.rolls_over |= value.is<Formula>() && profile[input].rolls_over;
      }
    }
  }
  for (auto id = ordering.order.rbegin(); id != ordering.order.rend(); ++id) {
    Register& value = profile.values[index_of(*id)];
    value.steers = std::ranges::any_of(value.dependents, [&](ValueId dependent) {
      return !profile[dependent].is<Formula>() || profile[dependent].steers;
    });
    profile.counters_steer |= value.is<Counter>() && value.steers;
  }
}

}  // namespace

std::optional<ValueId> load_reference(const Node& node, const Profile& profile) {
  std::optional<ValueId> id;
  if (const auto name = node.text()) node.attempt([&] { id = look_up_number(profile, *name, node.hint()); });
  return id;
}

std::vector<Effect> load_effects(const Node& list, const Profile& profile) {
  std::vector<Effect> effects;
  for (const Node& node : list.elements()) {
    if (!node.object({"when", "set", "restore"})) continue;
    Effect& effect = effects.emplace_back();
    effect.when = load_formula(node["when"], profile);
    for (const Node& member : node["set"].members()) {
      member.attempt([&] {
        effect.set.emplace_back(look_up_number(profile, member.key(), member.hint()), load_formula(member, profile));
      });
    }
    for (const Node& name : node["restore"].elements()) load_restore(name, profile, effect);
  }
  return effects;
}

void load_behaviour(const Node& root, const std::vector<Node>& nodes, Profile& profile) {
  for (const Register& value : profile.values) {
    if (!value.group.empty()) profile.groups[value.group].push_back(value.id);
  }
  for (Register& value : profile.values) {
    const Node& node = nodes[index_of(value.id)];
    load_own_behaviour(node, profile, value);
    if (value.table) load_after_reboot(node["after_reboot"], profile, value);
  }
  load_constraints(root["constraints"], profile);
  load_port(root["port"], profile);
  link_values(profile, nodes);
}

}  // namespace metersim
