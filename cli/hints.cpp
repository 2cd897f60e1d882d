#include "cli/hints.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/link/device_name.hpp"

namespace metersim::cli {
namespace {

/// A flag of another tool, as it was given.
struct Foreign {
  const Syntax& syntax;
  std::string value;  ///< May be empty.
  std::string meter;  ///< The last that was named before it, without a unit id.

  [[nodiscard]] std::string number_or(std::string_view example) const {
    return parse_integer(value) ? value : std::string(example);
  }
};

std::string advise_on_unit(const Foreign& given) {
  const std::string unit = given.number_or("2");
  if (given.syntax.takes_meters)
    return fmt::format("the unit id (slave address) follows the meter's name: {}@{}", given.meter, unit);
  return given.syntax.has("--unit") ? "for the unit id (slave address), write --unit " + unit : "";
}

std::string advise_on_device(const Foreign& given) {
  if (is_windows_port(given.value)) return explain_windows_port(given.value);
  const std::string device = given.value.starts_with('/') ? shell_quote(given.value) : "/dev/ttyUSB0";
  if (given.syntax.has("--target")) return "for the serial device that the meter is on, write --target " + device;
  if (!given.syntax.has("--serial")) return {};
  return fmt::format("write --serial {} for a serial device that exists, or --pty /tmp/meter to make one", device);
}

std::string advise_on_socket(const Syntax& syntax, std::string_view address) {
  if (syntax.has("--target") && syntax.has("--tcp"))
    return fmt::format("write --tcp {} for where the master connects, and --target tcp://HOST:PORT for the meter",
                       address);
  if (syntax.has("--target")) return "for a meter on Modbus TCP, write --target tcp://HOST:PORT";
  if (syntax.has("--tcp")) return fmt::format("for Modbus TCP, write --tcp {}", address);
  return syntax.has("--control") ? fmt::format("for the control API, write --control {}", address) : "";
}

/// Tools call both a TCP port and a serial device "port".
std::string advise_on_port(const Foreign& given) {
  if (parse_integer(given.value)) return advise_on_socket(given.syntax, given.value);
  if (!given.value.empty()) return advise_on_device(given);
  const std::string socket = advise_on_socket(given.syntax, "5020");
  const std::string device = advise_on_device(given);
  return device.empty() ? socket : socket + "; " + device;
}

std::string advise_on_host(const Foreign& given) {
  return advise_on_socket(given.syntax, (given.value.empty() ? "HOST" : given.value) + ":PORT");
}

std::string advise_on_line(const Foreign& given) {
  if (!given.syntax.has("--line")) return {};
  constexpr std::int64_t slowest_baud = 50;  // A smaller number counts bits.
  const bool is_baud_rate = parse_integer(given.value).value_or(0) >= slowest_baud;
  return fmt::format(
      "baud rate, data bits, parity and stop bits go together: --line {0}-8N1, or {0}-8E1 for even parity",
      is_baud_rate ? given.value : "9600");
}

std::string advise_on_meter(const Foreign& given) {
  const std::string meter = given.value.empty() ? given.meter : shell_quote(given.value);
  if (given.syntax.takes_meters)
    return fmt::format("name the meter without a flag: {} {}", given.syntax.command, meter);
  return given.syntax.has("--meter") ? "write --meter " + meter : "";
}

std::string advise_on_ascii(const Foreign& given) {
  return given.syntax.has("--framing") ? "write --framing ascii" : "";
}

struct Habit {
  std::string_view flags;  ///< With spaces between.
  std::string (*advise)(const Foreign&) = nullptr;
};
constexpr std::array habits{
    Habit{"--slave --slave-id --slaveid --slave-address --unit-id --server-id --device-id --address --addr --id -a",
          advise_on_unit},
    Habit{"--port --tcp-port -p", advise_on_port},
    Habit{"--device --dev --tty --com --serial-port --rtu", advise_on_device},
    Habit{"--host --ip --bind --listen", advise_on_host},
    Habit{"--baud --baudrate --baud-rate --bps -b --parity --stopbits --stop-bits --databits --data-bits --bytesize",
          advise_on_line},
    Habit{"--ascii", advise_on_ascii},
    Habit{"--meter --profile --model", advise_on_meter}};

std::string advise_on_flag(const std::string& flag, const Foreign& given) {
  std::string plain = flag.starts_with("--") ? lower(flag) : flag;
  std::ranges::replace(plain, '_', '-');
  for (const Habit& habit : habits) {
    if (std::ranges::count(split(habit.flags, ' '), plain) == 0) continue;
    const std::string advice = habit.advise(given);
    if (!advice.empty()) return fmt::format("there is no flag {}; {}", flag, advice);
  }
  return {};
}

/// For a word that stands where a meter should, and is something else.
std::string advise_on_stray_word(const Foreign& given) {
  const std::string& word = given.value;
  std::error_code unknown;
  const bool is_file = std::filesystem::is_regular_file(word, unknown);
  const bool is_device =
      word.starts_with("/dev/tty") || word.starts_with("/dev/pts/") || word.starts_with("/dev/serial");
  if (is_file) return {};
  if (is_windows_port(word)) return explain_windows_port(word);
  if (is_device) return fmt::format("{} is not a meter; {}", word, advise_on_device(given));
  const std::size_t colon = word.rfind(':');
  const bool has_unit_after_colon =
      colon != std::string::npos && parse_integer(word.substr(colon + 1)).value_or(UINT16_MAX) <= UINT8_MAX;
  if (has_unit_after_colon) return advise_on_unit({given.syntax, word.substr(colon + 1), word.substr(0, colon)});
  const auto number = parse_integer(word);
  if (!number) return {};
  return fmt::format("{} is not a meter; {}", word,
                     *number <= UINT8_MAX ? advise_on_unit(given) : advise_on_port(given));
}

bool names_trace(const std::string& word) { return word == "--trace" || word.starts_with("--trace="); }

bool is_program(const std::string& word) {
  if (word.ends_with(".json")) return false;
  const auto can_run = [](const std::string& path) {
    std::error_code unknown;
    return std::filesystem::is_regular_file(path, unknown) && ::access(path.c_str(), X_OK) == 0;
  };
  if (word.find('/') != std::string::npos) return can_run(word);
  const char* folders = std::getenv("PATH");
  return std::ranges::any_of(split(folders == nullptr ? "" : folders, ':'),
                             [&](std::string_view folder) { return can_run(fmt::format("{}/{}", folder, word)); });
}

/// For the word after a flag that takes a value.
std::string advise_on_value(const Syntax& syntax, const std::string& flag, const std::string& value) {
  if (value.starts_with("--") && syntax.has(value))
    return fmt::format("{} needs a value, and {} follows it", flag, value);
  const bool lacks_equals = (flag == "--set" || flag == "--start") && value.find('=') == std::string::npos;
  return lacks_equals ? fmt::format("{0} {1}: write {0} {1}=VALUE, with no space", flag, value) : "";
}

/// For the words after --.
std::string advise_on_master(const Syntax& syntax, std::span<const std::string> words) {
  if (words.empty() || !syntax.takes_meters) return {};
  if (!syntax.takes_master) return is_program(words.front()) ? "to start a master too, use `metersim run`" : "";
  const std::string& first = words.front();
  const bool is_quoted_whole = !is_program(first) && is_program(first.substr(0, first.find(' ')));
  return is_quoted_whole ? "write the master's command without quotes around it, or after sh -c" : "";
}

std::string advise_on_dashes(const Syntax& syntax, std::span<const std::string> arguments, std::size_t command_at) {
  std::string line = syntax.command;
  for (std::size_t i = 0; i < arguments.size(); ++i)
    line += (i == command_at ? " -- " : " ") + shell_quote(arguments[i]);
  return "put -- before the master's command:\n  " + line;
}

}  // namespace

std::string hint_for(const Syntax& syntax, std::span<const std::string> arguments) {
  const bool lacks_dashes = syntax.takes_master && std::ranges::count(arguments, "--") == 0;
  std::string meter = "METER";
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    if (word == "--") return advise_on_master(syntax, arguments.subspan(i + 1));
    if (word == "--help" || word == "-h") break;
    if (!word.starts_with('-') || word == "-") {
      if (lacks_dashes && is_program(word)) return advise_on_dashes(syntax, arguments, i);
      if (!syntax.takes_meters) continue;
      if (std::string advice = advise_on_stray_word({syntax, word, meter}); !advice.empty()) return advice;
      meter = shell_quote(word.substr(0, word.rfind('@')));
      continue;
    }
    const std::size_t equals = word.find('=');
    const std::string flag = word.substr(0, equals);
    const bool has_value_attached = equals != std::string::npos;
    // A command that takes meters has --unit only to pick a device from a trace.
    const bool lacks_trace = flag == "--unit" && syntax.takes_meters && std::ranges::none_of(arguments, names_trace);
    if (const auto known = syntax.flags.find(flag); known != syntax.flags.end() && !lacks_trace) {
      const bool takes_next_word = known->second && !has_value_attached && i + 1 < arguments.size();
      if (!takes_next_word) continue;
      ++i;
      if (std::string advice = advise_on_value(syntax, flag, arguments[i]); !advice.empty()) return advice;
      continue;
    }
    const bool has_value_next = i + 1 < arguments.size() && !arguments[i + 1].starts_with('-');
    const std::string next = has_value_next ? arguments[i + 1] : "";
    const Foreign given{syntax, has_value_attached ? word.substr(equals + 1) : next, meter};
    std::string advice =
        lacks_trace ? "--unit is only for a trace; " + advise_on_unit(given) : advise_on_flag(flag, given);
    if (lacks_dashes && !advice.empty()) advice += "\nIf the flag is the master's, put -- before the master's command.";
    return advice;
  }
  return {};
}

}  // namespace metersim::cli
