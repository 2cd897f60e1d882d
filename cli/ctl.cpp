#include <algorithm>
#include <cstdlib>
#include <thread>

#include "cli/commands.hpp"
#include "cli/ctl_meters.hpp"
#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/assignment.hpp"
#include "sim/bench/change.hpp"
#include "sim/bench/clock.hpp"
#include "sim/control/http.hpp"
#include "sim/control/limits.hpp"
#include "sim/fault/fault.hpp"

namespace metersim::cli {
namespace {

using Words = std::vector<std::string>;

struct CtlFlags {
  std::string control;
  std::string token;
  bool json = false;
  Words words;
  Words release;
  std::string cursor = "0";
  std::string limit;
  bool follow = false;
};

std::string or_environment(const std::string& given, const char* variable) {
  const char* inherited = std::getenv(variable);
  return given.empty() && inherited != nullptr ? inherited : given;
}

std::string table_of(const json::Value& list, const Words& keys) {
  std::vector<Words> rows{keys};
  for (const json::Value& item : list.items) {
    Words& row = rows.emplace_back();
    for (const std::string& key : keys) row.push_back(member(item, key));
  }
  return list.items.empty() ? "" : format_table(rows);
}

void meters(ControlClient& client, const CtlFlags& flags) {
  const auto reply = client.call("GET", "/v1/meters");
  print(flags.json ? reply.text : table_of(reply.json, {"id", "unit", "bus", "line", "title"}));
}

/// JSON has no NaN or infinity, so their text must be asked for.
std::string text_of(RemoteMeters& known, const std::string& id, const json::Value& value) {
  return value.is(json::Kind::null) ? member(known.details(id, value.key), "text") : plain(value);
}

/// " (door_open, fan_stalled)"; empty unless the value has named bits, and some are set.
std::string bits_set(const json::Value& details) {
  const json::Value* bits = details.find("bits_set");
  if (bits == nullptr || bits->items.empty()) return {};
  Words names;
  for (const json::Value& bit : bits->items) names.push_back(plain(bit));
  return fmt::format(" ({})", join(names, ", "));
}

void get(ControlClient& client, const CtlFlags& flags) {
  Words names = flags.words;
  RemoteMeters known(client);
  if (!names.empty() && known.is_meant_as_meter(names.front())) {
    known.keep(names.front());
    names.erase(names.begin());
  }
  json::Value shown{.kind = json::Kind::object};
  std::vector<Words> rows;
  const auto show = [&](const std::string& id, const json::Value& value, const std::string& label) {
    shown.items.emplace_back(value).key = label;
    if (flags.json) return;
    const std::string bits = names.size() == 1 ? "" : bits_set(known.details(id, value.key));
    rows.push_back({label, text_of(known, id, value) + bits});
  };
  if (names.empty()) {
    const std::string id = known.resolve("", "");
    for (const json::Value& value : known.values(id).items) show(id, value, value.key);
  }
  for (const std::string& name : names) {
    const AssignmentText parts(name);
    const std::string id = known.resolve(parts.unit, parts.name);
    const auto value = known.value(id, parts.name);
    if (!value || parts.value) throw InputError(fmt::format("\"{}\" is not [UNIT:]NAME", name));
    show(id, *value, name);
  }
  if (!flags.json) return print(names.size() == 1 ? rows.front().back() + '\n' : format_table(rows));
  std::string text;
  json::Writer(text, 1).value(shown);
  print(text + '\n');
}

std::string clock_text(const json::Value& clock) {
  return fmt::format("{} s, {}\n", member(clock, "time_s"), member(clock, "speed"));
}

/// Carries out a change through the API.
struct Sender {
  ControlClient& client;
  bool prints_json = false;

  /// Prints the answer under --json, and else what `describe` makes of it.
  void call(std::string_view method, const std::string& target, const std::string& body = {},
            const std::function<std::string(const json::Value&)>& describe = {}) const {
    const auto reply = client.call(method, target, body);
    const std::string words = describe ? describe(reply.json) : "";
    print(prints_json ? reply.text : words);
  }

  /// The body of a PATCH for each meter that it names.
  [[nodiscard]] std::map<std::string, std::string> patches_for(const change::Set& set) const {
    RemoteMeters known(client);
    known.keep(set.meter);
    std::map<std::string, std::string> bodies;
    std::map<std::string, json::Writer> writers;
    for (const std::string& word : set.assignments) {
      const AssignmentText parts(word);
      const std::string id = known.resolve(parts.unit, parts.name);
      json::Writer& json = writers.try_emplace(id, bodies[id]).first->second;
      if (bodies[id].empty()) json.object();
      const std::string_view value = parts.value.value_or("");
      value.empty() ? json.key(parts.name).null() : json.key(parts.name).text(value);
    }
    for (auto& entry : writers) entry.second.end();
    return bodies;
  }

  void operator()(const change::Set& set) const {
    const auto patches = patches_for(set);
    if (patches.size() > 1) {  // So that a mistake for one meter leaves the others alone too.
      for (const auto& [id, body] : patches) client.call("PATCH", meter_path(id) + "/values?dry_run=true", body);
    }
    for (const auto& [id, body] : patches) call("PATCH", meter_path(id) + "/values", body);
  }

  void operator()(const change::AddFault& fault) const {
    std::string body;
    json::Writer(body).text(fault.text);
    call("POST", "/v1/faults", body, [](const json::Value& added) {
      if (const std::string warning = member(added, "warning"); !warning.empty()) warn("warning: " + warning);
      return member(added, "id") + '\n';
    });
  }

  void operator()(const change::RemoveFault& fault) const {
    call("DELETE", "/v1/faults/" + http::percent_encode(fault.id));
  }
  void operator()(const change::ClearFaults& /*clear*/) const { call("DELETE", "/v1/faults"); }

  void operator()(const change::MoveClock& move) const {
    std::string body;
    json::Writer json(body);
    json.object();
    if (move.seconds) json.key("advance_s").number(*move.seconds);
    if (move.speed) json.key("speed").text(clock_speed_text(*move.speed));
    json.end();
    call("POST", "/v1/clock", body, clock_text);
  }

  void operator()(const change::Reboot& reboot) const {
    RemoteMeters known(client);
    known.keep(reboot.meter);
    for (const std::string& id : known.ids()) call("POST", meter_path(id) + "/reboot");
  }

  void operator()(const change::Reload& /*reload*/) const {
    call("POST", "/v1/reload", {}, [](const json::Value& reload) {
      Words ids;
      for (const json::Value& list : reload.items) {
        for (const json::Value& item : list.items) {
          if (list.key == "warnings") warn("warning: " + plain(item));
          if (list.key == "reloaded") ids.push_back(plain(item));
        }
      }
      return ids.empty() ? "nothing to reload: every profile is built in\n" : "reloaded " + join(ids, ", ") + '\n';
    });
  }

  void operator()(const change::Reset& /*reset*/) const { call("POST", "/v1/reset"); }
};

using CtlAction = std::function<void(ControlClient&, const CtlFlags&)>;

/// The action of a command that changes something.
CtlAction changer(const std::string& command) {
  return [command](ControlClient& client, const CtlFlags& flags) {
    Words words = flags.words;
    for (const std::string& name : flags.release) words.insert(words.end(), {"--release", name});
    std::visit(Sender{client, flags.json}, change::parse(command, words));
  };
}

void fault(ControlClient& client, const CtlFlags& flags) {
  const bool only_lists = flags.words.empty() || flags.words == Words{"list"};
  if (!only_lists) return changer("fault")(client, flags);
  const auto reply = client.call("GET", "/v1/faults");
  print(flags.json ? reply.text : table_of(reply.json, {"id", "text", "matched", "fired"}));
}

void clock(ControlClient& client, const CtlFlags& flags) {
  if (!flags.words.empty()) return changer("clock")(client, flags);
  const auto reply = client.call("GET", "/v1/clock");
  print(flags.json ? reply.text : clock_text(reply.json));
}

std::string journal_line(const json::Value& entry, bool as_json) {
  std::string line;
  if (as_json) {
    json::Writer(line).value(entry);
    return line + '\n';
  }
  const std::string meter = member(entry, "meter");
  line = fmt::format("{:>5} {:8.3f} {:<7} {} {}", member(entry, "seq"),
                     static_cast<double>(parse_number(member(entry, "time_s")).value_or(0)), member(entry, "link"),
                     meter.empty() ? "-" : meter, member(entry, "summary"));
  if (entry.find("why") != nullptr) line += fmt::format("  [{}] {}", member(entry, "reason"), member(entry, "why"));
  if (const json::Value* faults = entry.find("faults")) {
    for (const json::Value& kind : faults->items) line += fmt::format("  [fault {}]", plain(kind));
  }
  return line + '\n';
}

void journal(ControlClient& client, const CtlFlags& flags) {
  constexpr std::int64_t page_size = 500;
  std::string cursor = std::to_string(integer_flag("--cursor", flags.cursor, 0, INT64_MAX));
  std::int64_t left = flags.limit.empty() ? INT64_MAX : integer_flag("--limit", flags.limit, 1, INT64_MAX);
  while (left > 0) {
    const auto page =
        client.call("GET", fmt::format("/v1/journal?cursor={}&limit={}", cursor, std::min(left, page_size)));
    const json::Value* entries = page.json.find("entries");
    if (entries == nullptr) throw InputError("the answer is not a journal");
    if (const std::string dropped = member(page.json, "dropped"); dropped != "0") {
      warn(fmt::format("the journal has dropped {} of its oldest entries", dropped));
    }
    for (const json::Value& entry : entries->items) print(journal_line(entry, flags.json));
    cursor = member(page.json, "cursor");
    left -= std::ssize(entries->items);
    if (std::ssize(entries->items) == page_size || page.text.size() >= limits::journal_page_bytes) continue;
    if (!flags.follow) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

void add_common_flags(const Command& command, CtlFlags& flags) {
  command.option("--control", "[HOST:]PORT", flags.control,
                 "Address of the simulator's control API; default: $METERSIM_CONTROL");
  command.option("--token", "TEXT", flags.token, "The control API's token, if it needs one; default: $METERSIM_TOKEN");
  command.flag("--json", flags.json, "Print the result as JSON");
}

}  // namespace

void add_ctl(const Command& root) {
  const auto flags = std::make_shared<CtlFlags>();
  const Command ctl = root.subcommand("ctl", "Control a running simulator: its values, faults and clock");
  add_common_flags(ctl, *flags);
  ctl.footer("The simulator must run with its control API open, as in `metersim serve ohr-d23 --control 8502`.");
  ctl.example("metersim ctl --control 8502 set voltage_a=231.4");
  ctl.example("metersim ctl --control 8502 fault delay:ms=1500,nth=2");
  const auto add = [&](const std::string& name, const std::string& help, const CtlAction& act,
                       const std::string& example = {}) {
    Command command = ctl.subcommand(name, help);
    command.example(fmt::format("metersim ctl --control 8502 {}{}{}", name, example.empty() ? "" : " ", example));
    add_common_flags(command, *flags);
    command.action([flags, act] {
      const std::string address = or_environment(flags->control, "METERSIM_CONTROL");
      if (address.empty()) throw InputError("give the simulator's --control [HOST:]PORT, or set METERSIM_CONTROL");
      ControlClient client(address, or_environment(flags->token, "METERSIM_TOKEN"));
      act(client, *flags);
      return exit_status::passed;
    });
    return command;
  };
  add("meters", "List the meters", meters);
  add("get", "Print a meter's current values", get, "voltage_a")
      .option("WHAT", "", flags->words,
              "[METER] [[UNIT:]NAME...]; NAME is a value's name or address; default: all values");
  const Command setter = add("set", "Hold values at a number or a formula, or release them", changer("set"),
                             "voltage_a=231.4 0x0102=raw:7FFFFFFF");
  setter.option("WHAT", "", flags->words,
                "[METER] [UNIT:]NAME=VALUE...; VALUE is a number in engineering units, a formula, "
                "nan, inf or raw:HEX. An empty VALUE releases the value");
  setter.option("--release", "[UNIT:]NAME", flags->release, "Stop holding this value; repeatable");
  const Command injector = add("fault", "Add, list or remove faults", fault, "delay:ms=1500,nth=2");
  injector.option("WHAT", "", flags->words, "KIND[:KEY=VALUE,...] to add a fault, list (default), clear, or remove ID");
  injector.offer("WHAT", [] {
    std::vector<std::string_view> words = fault_names();
    words.insert(words.end(), {"list", "clear", "remove"});
    return words;
  });
  add("clock", "Show the meters' clock, advance it, or set its speed", clock, "advance 1h")
      .option("WHAT", "", flags->words, "A time to advance by (90s, 15m, 1h, 2d), or a speed (frozen, real, 60x)");
  const Command reader = add("journal", "Print the recent requests and replies, oldest first", journal, "--follow");
  reader.option("--cursor", "N", flags->cursor, "Print only the entries after number N; default: 0");
  reader.option("--limit", "N", flags->limit, "Print at most N entries; default: no limit");
  reader.flag("-f,--follow", flags->follow, "Keep running, and print new entries as they arrive");
  add("reboot", "Restart meters, which applies the written settings that need a reboot", changer("reboot"))
      .option("METER", "", flags->words, "A meter's id (as in sdm630@2), profile name or unit id; default: all meters");
  add("reload", "Read the profile files again, without closing the links", changer("reload"));
  add("reset", "Reset values, faults, clock and journal to their state at start", changer("reset"));
}

}  // namespace metersim::cli
