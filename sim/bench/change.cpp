#include "sim/bench/change.hpp"

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/clock.hpp"

namespace metersim::change {
namespace {

using Arguments = std::span<const std::string>;

/// An empty word is most likely a shell variable that was not set, and must not come to mean every meter.
std::string meter_named(const std::string& word) {
  if (word.empty()) throw InputError("the meter's name is empty");
  return word;
}

Any parse_set(Arguments words) {
  Set set;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (word == "--release" && i + 1 < words.size()) {
      set.assignments.push_back(words[++i] + "=");
    } else if (word.find('=') != std::string::npos) {
      set.assignments.push_back(word);
    } else if (i == 0) {
      set.meter = meter_named(word);
    } else {
      throw InputError(fmt::format(
          "\"{}\" is neither a meter nor [UNIT:]NAME=VALUE; put no space around =, and quote a value with spaces",
          word));
    }
  }
  if (set.assignments.empty()) throw InputError("give NAME=VALUE, or --release NAME");
  return set;
}

Any parse_fault_command(Arguments words) {
  const std::string verb = words.empty() ? "list" : words.front();
  const std::size_t expected = verb == "add" || verb == "remove" ? 2 : 1;
  if (!words.empty() && words.size() != expected)
    throw InputError("expected one KIND[:KEY=VALUE,...], list, clear or remove ID");
  if (verb == "list") throw InputError("give KIND[:KEY=VALUE,...], clear or remove ID");
  if (verb == "clear") return ClearFaults{};
  if (verb != "remove") return AddFault{words.back()};
  if (words.back().empty()) throw InputError("the fault's ID is empty");
  return RemoveFault{words.back()};
}

Any parse_clock(Arguments words) {
  MoveClock move;
  for (const std::string& word : words) {
    const bool only_introduces = (word == "advance" || word == "speed") && &word != &words.back();
    if (only_introduces) continue;
    const auto seconds = parse_seconds(word);
    if (!seconds && word != "frozen" && word != "real" && !word.ends_with('x'))
      throw InputError(fmt::format("\"{}\" is not a time such as 90, 15m, 1h or 2d, nor frozen, real or 60x", word));
    std::optional<double>& part = seconds ? move.seconds : move.speed;
    if (part) throw InputError("give one time, one speed, or one of each");
    part = seconds ? *seconds : parse_clock_speed(word);
  }
  if (words.empty()) throw InputError("give a time to advance by, or frozen, real or 60x");
  return move;
}

Any parse_reboot(Arguments words) {
  if (words.size() > 1) throw InputError("give one METER, or none to reboot all");
  return Reboot{words.empty() ? "" : meter_named(words.front())};
}

template <typename Plain>
Any parse_plain(Arguments words) {
  if (!words.empty()) throw InputError(fmt::format("unexpected argument \"{}\"", words.front()));
  return Plain{};
}

struct Verb {
  std::string_view name;
  Any (*parse)(Arguments) = nullptr;
};
constexpr std::array verbs{
    Verb{"set", parse_set},       Verb{"fault", parse_fault_command},  Verb{"clock", parse_clock},
    Verb{"reboot", parse_reboot}, Verb{"reload", parse_plain<Reload>}, Verb{"reset", parse_plain<Reset>}};

}  // namespace

Any parse(std::string_view command, Arguments arguments) {
  std::vector<std::string_view> names;
  for (const Verb& verb : verbs) {
    if (verb.name == lower(command)) return verb.parse(arguments);
    names.push_back(verb.name);
  }
  if (command.find('=') != std::string_view::npos && command.find(':') > command.find('='))
    throw InputError(fmt::format("a command is missing; write set {}", command));
  throw InputError(
      fmt::format("\"{}\" is not a command that changes something; expected {}", command, alternatives(names)));
}

}  // namespace metersim::change
