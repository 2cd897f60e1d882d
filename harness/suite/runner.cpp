#include "harness/suite/runner.hpp"

#include <algorithm>
#include <utility>

#include "harness/report/mismatch.hpp"
#include "harness/suite/frames.hpp"
#include "sim/base/format.hpp"
#include "sim/bench/bench.hpp"
#include "sim/explain/exchange_text.hpp"

namespace metersim {
namespace {

BenchSpec with_framing(BenchSpec spec, const Framing* framing) {
  spec.framing = framing;
  return spec;
}

/// A case's fresh bus, and why it last refused. Against a target it only supplies the profiles.
struct Stage final : Observer {
  Stage(BenchSpec spec, const Framing* framing) : bench(with_framing(std::move(spec), framing)) {
    bench.add_observer(*this);
  }
  void observe(const Exchange& exchange) override { reason = explain(exchange); }

  Bench bench;
  std::string reason;
  bool begun = false;  ///< The device is in step with this stage.
};

const Framing& framing_of(const SendStep& step) { return step.is_tcp ? framings::mbap : serial_framing_of(step.send); }

/// A pattern of wildcards alone stands for garbled bytes.
bool stands_for_garbage(const Pattern& pattern) {
  return !pattern.bytes.empty() && pattern.wildcards.size() == pattern.bytes.size();
}

/// Only for RTU can a pattern ask for the right check value of data that it leaves open.
bool leaves_check_value_open(const Pattern& pattern, const Framing& framing) {
  const bool leaves_data_open = !pattern.wildcards.empty() && !stands_for_garbage(pattern);
  return leaves_data_open && framing.has_check_value() && framing != framings::rtu;
}

/// Garbled bytes cannot be converted from another serial framing, so there any will do, whatever their number.
bool is_expected_garbage(const SendStep& step, const Reply& reply, const Framing& wire) {
  const Framing& written = framing_of(step);
  const bool is_other_serial_framing = written != wire && written.carrier == wire.carrier;
  const bool is_garbled = !reply.problem.empty() && !reply.frame.empty() && !reply.is_echo;
  return stands_for_garbage(step.expect) && is_garbled && is_other_serial_framing;
}

Mismatch unusable_reply(const SendStep& step, ByteView arrived, const std::string& problem) {
  std::string details = detail_line("sent", to_hex(step.send));
  details += detail_line("expected", to_text(step.expect));
  details += detail_line("arrived", arrived.empty() ? "nothing" : to_hex(arrived));
  return {problem, details};
}

class CaseRun {
 public:
  CaseRun(const Suite& suite, const Case& which, Device& device, const RunOptions& options,
          std::shared_ptr<Stage> stage)
      : suite_(suite), case_(which), device_(device), options_(options), stage_(std::move(stage)) {}

  Result run() {
    const std::string obstacle = reason_to_skip();
    if (obstacle.empty() && case_.skip.empty()) return perform_all();
    if (obstacle.empty() && suite_.continuous) perform_all();  // Later cases may build on what it writes.
    return {.status = Status::skipped, .message = case_.skip.empty() ? obstacle : case_.skip};
  }

 private:
  Result perform_all() {
    if (!std::exchange(stage_->begun, true)) device_.begin({stage_, &stage_->bench.responder()});
    for (std::size_t i = 0; i < case_.steps.size(); ++i) {
      try {
        const auto mismatch =
            std::visit([this](const auto& action) { return this->perform(action); }, case_.steps[i].action);
        if (mismatch) return failure(i, *mismatch);
      } catch (const InputError& error) {
        return failure(i, {error.what(), ""});
      }
    }
    return {};
  }

  [[nodiscard]] Bus& bus() const { return stage_->bench.first_bus(); }

  /// The profiles that may hear a frame: the one addressed, or else all. Null stands for an unknown device.
  [[nodiscard]] std::vector<const Profile*> listeners(const SendStep& step) const {
    const auto unit = framing_of(step).unit_of(step.send);
    std::vector<const Profile*> all;
    for (const Meter& meter : bus().meters()) {
      if (unit && meter.has_unit(*unit)) return {&meter.profile()};
      all.push_back(&meter.profile());
    }
    if (all.empty()) all.push_back(nullptr);
    return all;
  }

  /// The framing that the device addressed is set to.
  [[nodiscard]] const Framing& serial_framing(const SendStep& step) const {
    if (options_.framing != nullptr) return *options_.framing;
    const Framing& written = framing_of(step);
    // RTU is the usual way to write any Modbus frame. Another framing tells more about a target than a profile does.
    const bool was_chosen = written.is_serial_modbus() && written != framings::rtu;
    if (was_chosen && !device_.is_emulated()) return written;
    const auto meters = bus().meters();
    if (meters.empty()) return framings::rtu;
    const auto unit = written.unit_of(step.send);
    const auto addressed =
        std::ranges::find_if(meters, [&](const Meter& meter) { return unit && meter.has_unit(*unit); });
    return *(addressed == meters.end() ? meters.front() : *addressed).port().framing;
  }

  [[nodiscard]] const Framing& wire_framing(const SendStep& step) const {
    return device_.wire_framing(framing_of(step), serial_framing(step));
  }

  [[nodiscard]] std::string obstacle(const SendStep& step) const {
    const Framing& framing = framing_of(step);
    std::string reason = conversion_obstacle(framing, wire_framing(step), readdressed(step).send);
    if (!reason.empty() || device_.is_emulated() || options_.allow_writes) return reason;
    const auto writes = [&](const Profile* profile) { return may_write(framing, step.send, profile); };
    return std::ranges::any_of(listeners(step), writes) ? "it may write to the target; give --allow-writes" : "";
  }

  [[nodiscard]] std::string obstacle(const RebootStep& /*step*/) const {
    return device_.is_emulated() ? "" : "it reboots the meters, which a target does not allow";
  }

  [[nodiscard]] std::string obstacle(const LineStep& /*step*/) const {
    return device_.is_emulated() ? "" : "it checks line settings, which a target does not show";
  }

  template <typename Steering>
  [[nodiscard]] std::string obstacle(const Steering& /*step*/) const {
    return device_.is_emulated() ? "" : "it sets a value or advances time, which a target does not allow";
  }

  [[nodiscard]] std::string reason_to_skip() const {
    if (device_.is_emulated() && case_.meters.empty()) return "it names no meter to simulate; add \"meters\"";
    if (!device_.is_emulated() && !(case_.state.empty() && suite_.set.empty()))
      return "it needs a starting state, which a target cannot be given";
    for (const Step& step : case_.steps) {
      std::string reason = std::visit([this](const auto& action) { return obstacle(action); }, step.action);
      if (!reason.empty()) return reason;
    }
    return {};
  }

  [[nodiscard]] SendStep readdressed(SendStep step) const {
    if (!options_.unit) return step;
    const Framing& framing = framing_of(step);
    const UnitId written = bus().meters().empty() ? UnitId{1} : bus().meters().front().unit();
    swap_units(framing, step.send, written, *options_.unit);
    const bool expects_any_unit = step.expect.is_wildcard(framing.offset_of(step.send, 0) - 1);
    if (!expects_any_unit) swap_units(framing, step.expect.bytes, written, *options_.unit);
    return step;
  }

  std::optional<Mismatch> perform(const SetStep& step) {
    stage_->bench.set(bus(), step.assignments, Instant{});
    return std::nullopt;
  }

  std::optional<Mismatch> perform(const AdvanceStep& step) {
    stage_->bench.advance_clock(step.seconds, Instant{});
    return std::nullopt;
  }

  std::optional<Mismatch> perform(const RebootStep& /*step*/) {
    for (const Meter& meter : bus().meters()) stage_->bench.reboot(bus(), meter, Instant{});
    return std::nullopt;
  }

  std::optional<Mismatch> perform(const LineStep& step) {
    stage_->reason.clear();
    const Meter& meter = bus().meters().front();
    LineSettings line = meter.line();
    // A suite also runs in a framing other than its profile's, which may need more data bits.
    if (options_.framing != nullptr) line.data_bits = step.expect.data_bits;
    if (line == step.expect) return std::nullopt;
    return Mismatch{fmt::format("{} uses {}, not {}", meter.id(), to_text(line), to_text(step.expect)), ""};
  }

  /// Whether the step expects the silence that came. On a serial line a gateway's "no answer" is silence too.
  [[nodiscard]] bool is_expected_silence(const SendStep& step, const Reply& reply) const {
    if (reply.means_silence && step.expect.bytes.empty()) return true;
    const bool is_unanswered = reply.frame.empty() && reply.problem.empty();
    const bool has_no_gateway = step.is_tcp && carrier_of(device_.link()) == Carrier::serial;
    return is_unanswered && has_no_gateway && reports_silence(step.send, step.expect.bytes);
  }

  std::optional<Mismatch> perform(const SendStep& written) {
    const Profile* profile = listeners(written).front();
    const SendStep step = readdressed(written);
    const Framing& framing = framing_of(written);
    const Framing& wire = wire_framing(written);
    stage_->reason.clear();
    const Reply reply = device_.exchange(framing, wire, step.send, profile);

    if (is_expected_silence(step, reply)) return std::nullopt;
    if (is_expected_garbage(step, reply, wire)) return std::nullopt;
    if (!reply.problem.empty()) return unusable_reply(step, reply.frame, reply.problem);
    if (auto mismatch = compare_reply(framing, step.send, step.expect, reply.frame, profile)) return mismatch;
    const bool has_bad_check_value = leaves_check_value_open(step.expect, framing) && !framing.is_valid(reply.frame);
    if (has_bad_check_value) return unusable_reply(step, reply.frame, framing.explain_check(reply.frame));
    return std::nullopt;
  }

  [[nodiscard]] Result failure(std::size_t step, const Mismatch& mismatch) const {
    std::string details = mismatch.details;
    const auto add = [&](std::string_view label, const std::string& text) {
      if (!text.empty()) details += detail_line(label, text);
    };
    add("reason", stage_->reason);
    add("note", case_.steps[step].note);
    add("source", case_.source);
    add("basis", case_.basis ? std::string(name_of(*case_.basis)) : "");
    add("erratum", case_.erratum);
    return {.status = Status::failed,
            .message = suite_.continuous && case_.steps.size() == 1
                           ? mismatch.message
                           : fmt::format("step {}: {}", step + 1, mismatch.message),
            .details = details};
  }

  const Suite& suite_;
  const Case& case_;
  Device& device_;
  const RunOptions& options_;
  std::shared_ptr<Stage> stage_;
};

}  // namespace

std::vector<Result> run_suite(const Suite& suite, Device& device, const RunOptions& options) {
  std::vector<Result> results;
  std::shared_ptr<Stage> stage;
  for (const Case& which : suite.cases) {
    const auto start = std::chrono::steady_clock::now();
    if (!stage || !suite.continuous) stage = std::make_shared<Stage>(suite.bench_of(which), options.framing);
    Result& result = results.emplace_back(CaseRun(suite, which, device, options, stage).run());
    if (result.status != Status::passed && !device.is_emulated())
      stage->begun = false;  // A late reply may be on its way.
    result.suite = fmt::format("{} via {}", suite.name, name_of(device.link()));
    result.name = which.name;
    result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  return results;
}

LineSettings line_of(const Suite& suite, const Framing* framing) {
  const auto found = std::ranges::find_if(suite.cases, [](const Case& which) { return !which.meters.empty(); });
  if (found == suite.cases.end()) return framing == nullptr ? LineSettings{} : framing->default_line;
  return Stage(suite.bench_of({.meters = found->meters}), framing).bench.first_bus().line();
}

}  // namespace metersim
