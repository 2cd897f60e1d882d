#include "harness/master/conduct.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/touches.hpp"

namespace metersim {

Conduct::Conduct(const Bench& bench, const Demands& demands) : bench_(bench), strict_(demands.strict) {
  for (const std::string& list : demands.reads) expect(list, false);
  for (const std::string& list : demands.writes) expect(list, true);
}

void Conduct::expect(std::string_view list, bool is_write) {
  const bool is_one_name = names_a_command(bench_, trim(list));
  for (const std::string_view text : is_one_name ? std::vector{list} : split(list, ',')) {
    try {
      expectations_.emplace_back(bench_, std::string(trim(text)), is_write);
    } catch (const InputError& error) {
      throw InputError(fmt::format("--expect-{} {}: {}", is_write ? "write" : "read", text, error.what()));
    }
  }
}

std::string Conduct::warnings() const {
  std::string text;
  for (const Expectation& expectation : expectations_) {
    for (const std::string& warning : expectation.warnings())
      text += fmt::format("metersim: warning: {}\n", printable(warning));
  }
  return text;
}

void Conduct::observe(const Exchange& exchange) {
  requests_ += exchange.request.message != nullptr ? 1 : 0;
  served_.coverage.observe(exchange);
  findings_.observe(exchange);
  for (const Meter* meter : exchange.answer.served_by) {
    note_service(*meter, *exchange.request.message);
    note_writes(*meter, *exchange.request.message);
  }
}

void Conduct::note_service(const Meter& meter, const Message& request) {
  if (request.is_modbus()) {
    if (const VendorCommand* command = meter.profile().command(request.pdu()))
      served_.commands.emplace(&meter, command->name);
    return;
  }
  const Dlt645Item* item = find_item(&meter.profile(), dlt645::Pdu(request.pdu()));
  if (item != nullptr && !item->subject) served_.items.emplace(&meter, item->name);
}

void Conduct::note_writes(const Meter& meter, const Message& request) {
  if (expectations_.empty()) return;
  for_each_touch(meter.profile(), request, [&](const Touch& touch) {
    if (!touch.is_write) return;
    for (Expectation& expectation : expectations_) expectation.note_write(meter, touch);
  });
}

std::string Conduct::findings_text(bool excused) const {
  std::string text;
  for (const auto& [key, finding] : findings_.all()) {
    if (key.first != excused) continue;
    text += fmt::format("  {} [{}]: {}\n", heading_of(key.second), name_of(key.second), finding.count);
    std::size_t others = finding.count;
    for (const auto& [reason, count] : finding.reasons) {
      text += fmt::format("    {}x {}\n", count, printable(reason));
      others -= count;
    }
    if (others > 0) text += fmt::format("    and {} more\n", others);
  }
  return text;
}

std::string Conduct::coverage_text() const {
  std::string text;
  for (const auto& bus : bench_.buses()) {
    for (const Meter& meter : bus->meters()) {
      std::vector<std::string> read;
      std::vector<std::string> written;
      for (const Register& value : meter.profile().values) {
        const Coverage::Use use = served_.coverage.use_of(meter, value);
        if (use.reads > 0) read.push_back(use.read_whole() ? value.name : "part of " + value.name);
        if (use.writes > 0) written.push_back(value.name);
      }
      for (const auto& [owner, name] : served_.items) {
        if (owner == &meter) read.push_back(name);
      }
      for (const auto& [owner, name] : served_.commands) {
        if (owner == &meter) written.push_back(printable(name));
      }
      if (!read.empty()) text += fmt::format("  {} read: {}\n", printable(meter.id()), join(read, ", "));
      if (!written.empty()) text += fmt::format("  {} written: {}\n", printable(meter.id()), join(written, ", "));
    }
  }
  return text;
}

std::vector<Result> Conduct::judge(const Ending& ending) const {
  const std::string suite = "metersim run";
  std::vector<Result> results;
  const auto add = [&](const std::string& name, bool passed, const std::string& message,
                       const std::string& details = {}) {
    results.push_back({suite, name, passed ? Status::passed : Status::failed, passed ? "" : message, details});
  };
  add("command", ending.status() == 0, ending.text());
  results.back().seconds = to_seconds(ending.took);
  std::size_t count = 0;
  for (const auto& [key, finding] : findings_.all()) count += key.first ? 0 : finding.count;
  add("conduct", !strict_ || count == 0, counted(count, "finding") + " under --strict", findings_text(false));
  for (const Expectation& expectation : expectations_) {
    results.push_back(expectation.judge(served_));
    results.back().suite = suite;
  }
  return results;
}

std::string Conduct::report(const Ending& ending, bool colour) const {
  std::string text =
      fmt::format("{} {}; {}\n", paint("metersim:", Colour::bold, colour),
                  requests_ == 0 && findings_.all().empty()
                      ? "no request reached the bus"
                      : counted(requests_, findings_.all().empty() || requests_ > 0 ? "request" : "valid request"),
                  ending.text());
  const auto section = [&](std::string_view title, const std::string& lines) {
    if (!lines.empty()) text += fmt::format("{}\n{}", paint(title, Colour::bold, colour), lines);
  };
  section("Findings", findings_text(false));
  section("Caused by injected faults", findings_text(true));
  std::string faults;
  for (const FaultRecord& fault : bench_.fault_records()) {
    faults += fmt::format("  {} fired {}\n", printable(fault.text), counted(fault.fired, "time"));
  }
  section(fmt::format("Faults (seed {})", static_cast<std::uint64_t>(bench_.seed())), faults);
  section("Registers", coverage_text());
  const std::vector<Result> results = judge(ending);
  for (const Result& result : results) {
    if (result.status != Status::failed) continue;
    text += fmt::format("{} {}: {}\n", paint("FAIL", Colour::red, colour), printable(result.name), result.message);
  }
  if (tally_of(results).is_success()) {
    text += paint("PASS", Colour::green, colour);
    if (!findings_text(false).empty()) text += ", with findings that --strict would fail";
    for (const Result& result : results) {
      if (!result.remark.empty()) text += "; " + printable(result.remark);
    }
    for (const FaultRecord& fault : bench_.fault_records()) {
      if (fault.fired == 0) text += fmt::format("; but {} never fired", printable(fault.text));
    }
    text += '\n';
  }
  return text;
}

}  // namespace metersim
