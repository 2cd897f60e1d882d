#include "sim/profile/profile.hpp"

#include "sim/base/error.hpp"

namespace metersim {

bool Profile::can_break(Rule rule) const {
  if (rule == Rule::misaligned_read || rule == Rule::misaligned_write) return alignment > 1;
  return rule != Rule::write_values || max_write_values.has_value();
}

const VendorCommand* Profile::command(ByteView pdu) const {
  const auto found = std::ranges::find_if(commands, [&](const VendorCommand& each) {
    return byte_of(each.function) == pdu[0] && same_bytes(each.data, pdu.subspan(1));
  });
  return found == commands.end() ? nullptr : &*found;
}

std::size_t Profile::command_size(FunctionCode code) const {
  const auto found = std::ranges::find(commands, code, &VendorCommand::function);
  return found == commands.end() ? 0 : 1 + found->data.size();
}

const Hole* Profile::hole_at(Table which, std::uint32_t address) const {
  const auto found = std::find_if(holes.rbegin(), holes.rend(), [&](const Hole& hole) {
    return hole.table == which && hole.from <= address && address <= hole.to;
  });
  return found == holes.rend() ? nullptr : &*found;
}

std::vector<const Register*> Profile::values_at(std::int64_t address) const {
  std::vector<const Register*> found;
  const auto search = [&](const std::vector<const Register*>& candidates) {
    for (const Register* value : candidates) {
      const bool is_there = value->address <= address && address < value->end();
      if (is_there && std::ranges::count(found, value) == 0) found.push_back(value);
    }
  };
  for (const auto& each : tables) search(each);
  search(exact_values);
  return found;
}

ValueId look_up_number(const Profile& profile, std::string_view name, Hint hint) {
  const ValueId id = look_up(profile.names, name, hint);
  if (profile[id].codec.is_text()) throw InputError(std::string(name) + " is text, and a number is needed here");
  return id;
}

const Dlt645Item* find_item(const Profile* profile, const dlt645::Pdu& pdu) {
  const auto identifier = pdu.item();
  return identifier && profile != nullptr && profile->dlt645 ? profile->dlt645->find(*identifier) : nullptr;
}

}  // namespace metersim
