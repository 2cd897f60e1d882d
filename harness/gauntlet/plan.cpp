#include "harness/gauntlet/plan.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/fault/fault.hpp"

namespace metersim {
namespace {

using Keys = std::vector<std::string>;

/// XON and XOFF if the reply holds one, or else its last data byte.
std::string bytes_to_drop(const Turn& turn) {
  const bool has_flow_control =
      std::ranges::any_of(turn.reply, [](std::uint8_t byte) { return byte == 0x11 || byte == 0x13; });
  return has_flow_control ? "1113" : to_hex(ByteView(turn.reply).last(1));
}

/// The keys of each row of a kind. A kind that is not listed gets one row, with its defaults.
Keys variants_of(std::string_view kind, const Turn& target, const Ask& ask) {
  const std::string other_data = ask.reads ? "other_data" : "";
  // TCP 4.4.1.3: a client that asks the server itself may ignore the unit id of the reply.
  const bool may_ignore_unit = carrier_of(target.link) == Carrier::mbap && (ask.unit == 0 || ask.unit == 255);
  if (kind == "exception") return {"code=4", "code=6"};
  if (kind == "wrong_count" || kind == "bad_length") return {"by=-1", "by=1"};
  if (kind == "wrong_unit") return {may_ignore_unit ? "" : other_data};
  if (kind == "wrong_function" || kind == "bad_crc") return {other_data};
  // The next id may be that of a request which is already under way.
  if (kind == "wrong_transaction") return {ask.reads ? "by=100," + other_data : "by=100"};
  if (kind == "drop_bytes") return {"bytes=" + bytes_to_drop(target)};
  if (kind == "truncate") return {"", "drop=1"};
  if (kind == "split") return {"at=3,ms=20", "ms=2"};
  if (kind == "duplicate") return {"", "ms=20"};
  if (kind == "noise") return {"before=00", "after=FF"};
  if (kind == "delay") return {"ms=50", "ms=1500"};
  if (kind == "disconnect") return {"how=close", "how=reset"};
  if (kind == "reboot") return {"ms=800"};
  if (kind == "unplug") return {"ms=300"};
  return {""};
}

std::string obstacle_to(const FaultKind& kind, LinkKind link) {
  if (&kind == &faults::corrupt && carrier_of(link) == Carrier::mbap) return "no master can detect it over Modbus TCP";
  if (reaches(kind.reach, type_of(link))) return {};
  if (kind.reach == Reach::serial_frames) return "Modbus TCP has no CRC";
  return kind.reach == Reach::modbus_tcp ? "only over Modbus TCP" : "only over a TCP connection";
}

std::string fault_text(std::string_view kind, Keys keys) {
  std::erase(keys, "");
  return fmt::format("{}{}{}", kind, keys.empty() ? "" : ":", join(keys, ","));
}

/// Plans the rows of one link.
class LinkPlanner {
 public:
  LinkPlanner(const Trial& clean, std::vector<const Turn*> turns, const std::set<std::string>& shown, bool is_daemon,
              Plan& plan)
      : clean_(clean), turns_(std::move(turns)), link_(turns_.front()->link), shown_(shown), plan_(plan) {
    if (turns_.size() < clean.turns.size()) link_key_ = fmt::format("link={}", name_of(link_));
    pick_targets(is_daemon);
  }

  void run() {
    if (targets_.empty()) return;
    const auto promise = [this](std::size_t target) { return promise_of(target); };
    const auto is_write = [this](std::size_t target) { return ask_at(target).writes; };
    const std::size_t read = *std::ranges::max_element(targets_, {}, promise);
    std::erase(targets_, read);
    add_whole_list(read, true);
    std::string note = fmt::format("Every fault is aimed at {}", title_of(read));
    if (const auto write = std::ranges::find_if(targets_, is_write); write != targets_.end() && !is_write(read)) {
      add_whole_list(*write, false);
      note += " and at " + title_of(*write);
      targets_.erase(write);
    }
    plan_.notes.push_back(note + (link_key_.empty() ? "" : fmt::format(" over {}", name_of(link_))) + "." +
                          add_others());
  }

 private:
  [[nodiscard]] const Ask& ask_at(std::size_t index) const { return clean_.asks[turns_[index]->ask]; }

  /// One turn for each distinct request. The second is better if enough follow it: the master then has a last value
  /// to hold on to.
  void pick_targets(bool is_daemon) {
    constexpr std::size_t enough_turns = 5;
    std::map<std::size_t, std::vector<std::size_t>> turns_of_ask;
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      if (!turns_[i]->reply.empty()) turns_of_ask[turns_[i]->ask].push_back(i);
    }
    for (const auto& entry : turns_of_ask) {
      const std::vector<std::size_t>& turns = entry.second;
      targets_.push_back(turns.at(turns.size() >= (is_daemon ? 2 : enough_turns) ? 1 : 0));
    }
  }

  /// How much a fault in this reply can show. Most when its data is printed, and could pass for the next reply's.
  [[nodiscard]] std::array<bool, 7> promise_of(std::size_t index) const {
    const Turn& turn = *turns_[index];
    const Ask& ask = ask_at(index);
    const auto is_shown = [this](const std::string& name) { return shown_.contains(name); };
    const auto is_reading = [this](const std::string& name) { return clean_.quantities.at(name).is_reading; };
    const bool has_next = index + 1 < turns_.size();
    const bool looks_like_next =
        has_next && turns_[index + 1]->reply.size() == turn.reply.size() && turns_[index + 1]->ask != turn.ask;
    const bool passes_for_next =
        looks_like_next && ask_at(index + 1).unit == ask.unit && ask_at(index + 1).function == ask.function;
    return {turn.is_carried_out,
            ask.reads,
            std::ranges::any_of(ask.quantities, is_reading),
            std::ranges::any_of(ask.quantities, is_shown),
            passes_for_next,
            looks_like_next,
            ask.writes};
  }

  [[nodiscard]] std::string title_of(std::size_t index) const {
    const Ask& ask = ask_at(index);
    if (ask.registers.empty()) return fmt::format("function {}", ask.function);
    return fmt::format("the {} of {}", ask.writes ? "write" : "read", ask.registers.front());
  }

  /// By what a request is about, since a master need not send its requests in the same order each time.
  [[nodiscard]] std::string aim_at(std::size_t index) const {
    const Ask& ask = ask_at(index);
    Keys keys{link_key_};
    std::erase(keys, "");
    const auto varies = [&](auto member) {
      return std::ranges::any_of(clean_.asks, [&](const Ask& other) { return other.*member != ask.*member; });
    };
    const bool is_first_read = index == 0 && !ask.writes;
    const bool by_bus = !is_first_read && varies(&Ask::bus);
    const bool by_unit = !is_first_read && ask.unit && varies(&Ask::unit);
    const bool by_register = !is_first_read && !ask.registers.empty();
    const bool by_function = !is_first_read && (ask.writes || !by_register);
    if (by_bus) keys.push_back("bus=" + ask.bus);
    if (by_unit) keys.push_back(fmt::format("unit={}", ask.unit.value_or(0)));
    if (by_function) keys.push_back(fmt::format("function={}", ask.function));
    if (by_register) keys.push_back("register=" + ask.registers.front());
    const auto matches = [&](const Turn* turn) {
      const Ask& other = clean_.asks[turn->ask];
      if ((by_bus && other.bus != ask.bus) || (by_unit && other.unit != ask.unit)) return false;
      if (by_function && other.function != ask.function) return false;
      return !by_register || std::ranges::count(other.registers, ask.registers.front()) > 0;
    };
    keys.push_back(fmt::format("nth={}", std::ranges::count_if(std::span(turns_).first(index + 1), matches)));
    return join(keys, ",");
  }

  void add_whole_list(std::size_t index, bool lists_obstacles) {
    for (const FaultKind* kind : fault_kinds()) {
      const std::string obstacle = obstacle_to(*kind, link_);
      if (!obstacle.empty() && lists_obstacles) plan_.faults.push_back({fault_text(kind->name, {link_key_}), obstacle});
      if (!obstacle.empty()) continue;
      for (const std::string& keys : variants_of(kind->name, *turns_[index], ask_at(index)))
        add(kind->name, keys, index);
    }
  }

  /// Returns a sentence that says so.
  std::string add_others() {
    const std::size_t count = std::min(targets_.size(), most_other_requests);
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t index = targets_[i * targets_.size() / count];
      const bool reads = ask_at(index).reads;
      add("silence", "", index);
      add("exception", "code=4", index);
      if (carrier_of(link_) == Carrier::serial) {
        add("bad_crc", reads ? "other_data" : "", index);
      } else {
        reads ? add("wrong_count", "by=-1", index) : add("truncate", "drop=1", index);
      }
    }
    if (count == 0) return {};
    const std::string others = counted(targets_.size(), "other request");
    return fmt::format(
        " Silence, an exception and damaged data are aimed at {}.",
        count < targets_.size() ? fmt::format("{} of the {}, which is the limit", count, others) : others);
  }

  void add(std::string_view kind, const std::string& keys, std::size_t index) {
    plan_.faults.push_back({fault_text(kind, {keys, aim_at(index)}), ""});
  }

  const Trial& clean_;
  std::vector<const Turn*> turns_;
  LinkKind link_;
  const std::set<std::string>& shown_;
  Plan& plan_;
  std::string link_key_;              ///< Empty if the master uses one link only.
  std::vector<std::size_t> targets_;  ///< In turns_.
};

}  // namespace

Plan plan_faults(const Trial& clean, const std::set<std::string>& shown, bool is_daemon) {
  std::map<LinkKind, std::vector<const Turn*>> links;
  for (const Turn& turn : clean.turns) links[turn.link].push_back(&turn);
  Plan plan;
  for (const auto& link : links) LinkPlanner(clean, link.second, shown, is_daemon, plan).run();
  return plan;
}

}  // namespace metersim
