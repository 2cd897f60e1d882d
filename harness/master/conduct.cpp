#include "harness/master/conduct.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/meter/touches.hpp"

namespace metersim {
namespace {

bool is_unfinished_frame(const Exchange& exchange) {
  if (exchange.cause() != Incident::junk) return exchange.cause() == Incident::cut_frame;
  // A frame's first bytes may say too little to be recognised, so each framing is asked whether they could go on.
  const Arrival& junk = exchange.request;
  return std::ranges::any_of(all_framings(), [&](const Framing* framing) {
    if (framing->carrier != carrier_of(junk.connection.link)) return false;
    return framing->measure(junk.bytes, Direction::request, exchange.dialects).incomplete;
  });
}

/// Why the master did not meet all of the scenario. Empty if it did.
std::string shortfall_of(const ScenarioPlayer& scenario) {
  if (!scenario.first_failure().empty()) return "a step of the scenario failed: " + scenario.first_failure();
  const auto unreached = scenario.unreached();
  if (unreached.empty()) return {};
  return fmt::format("the run ended before {} of the scenario, from {} s on", counted(unreached.size(), "step"),
                     format_number(to_seconds(unreached.front().time.time_since_epoch())));
}

/// Whether a meter, a trace or a fault had the request to answer. A refusal counts, as it says something of the master.
bool has_reached_a_device(const Exchange& exchange) {
  if (exchange.request.message == nullptr) return false;
  if (!exchange.faults.empty()) return true;
  const Cause cause = exchange.cause();
  if (cause == Incident::broadcast) return exchange.answer.meter != nullptr;
  constexpr std::array<Cause, 6> unheard{Incident::absent_unit,  Incident::wrong_protocol, Incident::line_mismatch,
                                         Incident::not_recorded, Incident::other_device,   Incident::no_gap};
  return std::ranges::count(unheard, cause) == 0;
}

}  // namespace

Conduct::Conduct(const Bench& bench, const Demands& demands) : bench_(bench), demands_(demands) {
  for (const std::string& list : demands.allowed) allow(list);
  for (const std::string& list : demands.reads) expect(list, false);
  for (const std::string& list : demands.writes) expect(list, true);
}

void Conduct::allow(std::string_view list) {
  for (const std::string_view name : split(list, ',')) {
    try {
      allowed_.insert(finding_named(trim(name)));
    } catch (const InputError& error) {
      throw InputError(fmt::format("--allow {}: {}", name, error.what()));
    }
  }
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
  if (is_stopping_ && is_unfinished_frame(exchange)) {
    ++frames_cut_by_stop_;
    return;
  }
  requests_ += exchange.request.message != nullptr ? 1 : 0;
  has_reached_a_device_ = has_reached_a_device_ || has_reached_a_device(exchange);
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
    const auto& [is_excused, cause] = key;
    if (is_excused != excused) continue;
    const std::string_view mark = !excused && allowed_.contains(cause) ? " (allowed)" : "";
    text += fmt::format("  {} [{}]: {}{}\n", heading_of(cause), name_of(cause), finding.count, mark);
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

Result Conduct::judge_command(const Ending& ending) const {
  Result result{.name = "command", .seconds = to_seconds(ending.took)};
  std::string too_soon;
  if (demands_.lifetime && ending.kind != Ending::Kind::stopped) {
    too_soon = fmt::format("after {:.3f} s, before the {} s of --for", result.seconds,
                           format_number(to_seconds(*demands_.lifetime)));
  }
  if (ending.status() != 0) {
    result.status = Status::failed;
    result.message = too_soon.empty() ? ending.text() : ending.text() + " " + too_soon;
  } else if (!too_soon.empty()) {
    result.remark = "the command ended " + too_soon;
  } else if (const std::string trouble = ending.trouble_stopping(); !trouble.empty()) {
    result.remark = "the command " + trouble;
  }
  return result;
}

Result Conduct::judge_findings() const {
  std::size_t allowed = 0;
  std::size_t others = 0;
  for (const auto& [key, finding] : findings_.all()) {
    const auto& [is_excused, cause] = key;
    if (!is_excused) (allowed_.contains(cause) ? allowed : others) += finding.count;
  }
  Result result{.name = "conduct", .details = findings_text(false)};
  if (demands_.strict && others > 0) {
    result.status = Status::failed;
    result.message = counted(others, "finding") + " under --strict";
  } else if (others > 0) {
    result.remark = "with findings that --strict would fail";
  } else if (allowed > 0) {
    result.remark = "with " + counted(allowed, "allowed finding");
  }
  return result;
}

/// What did not take place was not tested. That is a failure only if traffic is expected.
Result Conduct::judge_traffic(std::string name, bool took_place, std::string otherwise) const {
  if (took_place) return {.name = std::move(name)};
  const Status status = demands_.traffic ? Status::failed : Status::skipped;
  return {.name = std::move(name), .status = status, .message = std::move(otherwise)};
}

std::vector<Result> Conduct::judge(const Ending& ending) const {
  std::vector<Result> results{judge_command(ending), judge_findings()};
  if (demands_.traffic) results.push_back(judge_traffic("expect-traffic", has_reached_a_device_, traffic_text()));
  for (const Expectation& expectation : expectations_) results.push_back(expectation.judge(served_));
  for (const FaultRecord& fault : bench_.fault_records())
    results.push_back(judge_traffic("fault " + fault.text, fault.fired > 0, fault.text + " never fired"));
  if (!bench_.scenario().steps().empty()) {
    const std::string shortfall = shortfall_of(bench_.scenario());
    results.push_back(judge_traffic("scenario", shortfall.empty(), shortfall));
  }
  for (Result& result : results) {
    result.suite = "metersim run";
    if (has_reached_a_device_ || result.status == Status::failed) continue;
    result.status = Status::skipped;
    result.message = traffic_text() + ", so nothing was tested";
  }
  return results;
}

std::string Conduct::traffic_text() const {
  if (has_reached_a_device_) return counted(requests_, "request");
  if (requests_ > 0) return counted(requests_, "request") + ", but none reached a meter";
  return findings_.all().empty() ? "no request reached the bus" : "no valid request reached the bus";
}

std::string Conduct::report(const Ending& ending, bool colour) const {
  std::string text = fmt::format("{} {}; {}", paint("metersim:", Colour::bold, colour), traffic_text(), ending.text());
  if (ending.kind == Ending::Kind::stopped) text += fmt::format(" after {} s", format_number(to_seconds(ending.took)));
  if (frames_cut_by_stop_ > 0)
    text += fmt::format("; stopping the command truncated {}, which is not a finding",
                        counted(frames_cut_by_stop_, "frame"));
  text += '\n';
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
  return text + describe_verdict(judge(ending), colour);
}

}  // namespace metersim
