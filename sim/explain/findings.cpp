#include "sim/explain/findings.hpp"

#include "sim/base/error.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/exchange_text.hpp"

namespace metersim {
namespace {

std::string_view heading_of(Rule rule) {
  switch (rule) {
    case Rule::unknown_function: return "unsupported functions";
    case Rule::read_quantity: return "oversized or malformed reads";
    case Rule::unmapped_read: return "reads of unmapped addresses";
    case Rule::half_read: return "half reads";
    case Rule::misaligned_read: return "misaligned reads";
    case Rule::write_only_read:
    case Rule::wrong_read_function: return "refused reads";
    default: return "refused writes";
  }
}

std::string_view heading_of(Incident incident) {
  switch (incident) {
    case Incident::unknown_identifier: return "refused reads";
    case Incident::wrong_password: return "refused writes";
    case Incident::absent_unit: return "absent units";
    case Incident::broadcast_read: return "broadcast reads";
    case Incident::broadcast_ignored: return "ignored broadcasts";
    case Incident::single_register_reply: return "reads that got a constant";
    case Incident::wrong_table: return "reads of the wrong table";
    case Incident::request_too_soon: return "requests too soon after a reply";
    case Incident::bad_crc: return "bad CRCs";
    case Incident::cut_frame:
    case Incident::junk: return "broken frames";
    case Incident::wrong_protocol: return "wrong protocol";
    case Incident::collision: return "collisions";
    case Incident::line_mismatch: return "wrong line settings";
    case Incident::not_recorded: return "requests that are not in the trace";
    case Incident::no_gap: return "no silence between frames";
    case Incident::early_request: return "requests sent before the last was answered";
    case Incident::broadcast:
    case Incident::other_device:
    case Incident::local_echo:
    case Incident::not_saved:
    case Incident::rebooting:
    case Incident::injected: break;
  }
  return {};
}

std::vector<Cause> all_findings() {
  std::vector<Cause> causes;
  for (std::size_t i = 0; i < rule_names.size(); ++i) causes.emplace_back(static_cast<Rule>(i));
  for (std::size_t i = 0; i < incident_names.size(); ++i) causes.emplace_back(static_cast<Incident>(i));
  std::erase_if(causes, [](Cause cause) { return metersim::heading_of(cause).empty(); });
  return causes;
}

}  // namespace

std::string_view heading_of(Cause cause) {
  if (!cause) return {};
  return cause.rule() != nullptr ? heading_of(*cause.rule()) : heading_of(*cause.incident());
}

std::vector<std::string_view> finding_names() {
  std::vector<std::string_view> names;
  for (const Cause cause : all_findings()) names.push_back(name_of(cause));
  return names;
}

Cause finding_named(std::string_view name) {
  for (const Cause cause : all_findings()) {
    if (name_of(cause) == name) return cause;
  }
  throw InputError("there is no such finding" + suggest(name, finding_names()));
}

void MasterFindings::note(Cause cause, bool excused, const std::string& reason) {
  constexpr std::size_t most_reasons = 10;
  Finding& finding = all_[{excused, cause}];
  ++finding.count;
  if (finding.reasons.size() < most_reasons || finding.reasons.contains(reason)) ++finding.reasons[reason];
}

void MasterFindings::observe(const Exchange& exchange) {
  const auto excused = [&](Cause cause) {
    const bool is_about_timing =
        cause == Incident::early_request || cause == Incident::no_gap || cause == Incident::request_too_soon;
    return exchange.request.follows_fault && is_about_timing;
  };
  if (const Cause cause = exchange.cause(); !heading_of(cause).empty())
    note(cause, excused(cause), (cause.is_refusal() ? exchange.answer.meter->id() + ": " : "") + explain(exchange));
  for (const Warning& warning : warnings_of(exchange)) note(warning.incident, excused(warning.incident), warning.text);
}

std::string MasterFindings::to_json() const {
  std::string text;
  json::Writer json(text, 1);
  json.array();
  for (const auto& [key, finding] : all_) {
    const auto& [is_excused, cause] = key;
    json.object().key("reason").text(name_of(cause)).key("count").count(finding.count);
    json.key("caused_by_fault").boolean(is_excused).key("why").array();
    for (const auto& [why, count] : finding.reasons) json.text(why);
    json.end().end();
  }
  json.end();
  return text;
}

}  // namespace metersim
