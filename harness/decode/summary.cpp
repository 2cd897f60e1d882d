#include "harness/decode/summary.hpp"

#include <algorithm>

#include "harness/decode/listing.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/meaning.hpp"

namespace metersim {
namespace {

constexpr std::size_t most_places = 3;
/// Room for every unit id. DL/T 645 addresses have no such bound.
constexpr std::size_t most_rows = 300;

Duration to_three_digits(Duration latency) {
  std::int64_t step = 1;
  while (std::abs(latency.count()) / step >= 1000) step *= 10;
  return (latency + Duration(step / 2)) / step * step;
}

std::string function_name(const Decoded& decoded) {
  if (!decoded.heading->is_modbus()) return dlt645::Pdu(decoded.heading->pdu()).type().title();
  const Operation operation = layout_of(decoded.profile, FunctionCode{decoded.function()});
  return fmt::format("{:02X} {}", decoded.function(), name_of(operation));
}

/// Puts "unit 2" before "unit 10".
std::pair<std::size_t, std::string_view> natural_key(std::string_view name) {
  return {name.starts_with("unit ") ? name.size() : SIZE_MAX, name};
}

}  // namespace

void Summary::note(const std::string& problem, const Recorded& exchange) {
  Problem& entry = problems_[problem];
  if (++entry.count <= most_places) entry.first.emplace_back(exchange.number, exchange.place);
}

void Summary::add(const Decoded& decoded) {
  const Recorded& exchange = *decoded.recorded;
  const auto count = [&](Tally& tally) {
    ++tally.exchanges;
    if (!exchange.reply.empty()) ++tally.replies;
    if (decoded.has_problem()) ++tally.problems;
  };
  const auto count_in = [&](Tallies& tallies, const std::string& name) {
    count(tallies.size() < most_rows || tallies.contains(name) ? tallies[name] : tallies["others"]);
  };
  place_name_ = decoded.place_name();
  count(all_);
  symptoms_.add(decoded);
  doubts_.add(exchange);
  if (decoded.heading && (exchange.request_is_valid || exchange.request.empty())) {
    count_in(units_, describe_addressee(*decoded.heading));
    count_in(functions_, function_name(decoded));
  }
  const Anomalies problems = exchange.problems();
  for (std::size_t i = 0; i < anomaly_names.size(); ++i) {
    if (problems[i]) note(std::string(anomaly_names[i]), exchange);
  }
  if (!decoded.request_error.empty()) note("bad_request", exchange);
  if (decoded.refusal) {
    const std::string_view outcome = decoded.refusal.gives_no_reading() ? "no reading" : "would be refused";
    note(fmt::format("{} ({})", name_of(decoded.refusal), outcome), exchange);
  }
  if (!exchange.latency) return;
  ++timed_;
  ++latencies_[to_three_digits(*exchange.latency)];
  fastest_ = std::min(fastest_, *exchange.latency);
  slowest_ = std::max(slowest_, *exchange.latency);
}

std::string Summary::problem_table() const {
  std::vector<std::pair<std::string, Problem>> sorted(problems_.begin(), problems_.end());
  std::ranges::sort(sorted, [](const auto& a, const auto& b) {
    return a.second.count != b.second.count ? a.second.count > b.second.count : a.first < b.first;
  });
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, problem] : sorted) {
    std::vector<std::string> places;
    for (const auto& [number, place] : problem.first)
      places.push_back(fmt::format("#{} ({} {})", number, place_name_, place));
    if (problem.count > places.size()) places.emplace_back("...");
    rows.push_back({name, std::to_string(problem.count), join(places, ", ")});
  }
  return format_table(rows, "  ");
}

std::string Summary::tally_table(const std::string& title, const Tallies& tallies) {
  if (tallies.empty()) return {};
  std::vector<std::vector<std::string>> rows{{title, "exchanges", "replies", "problems"}};
  for (const auto& [name, tally] : tallies) {
    rows.push_back(
        {name, std::to_string(tally.exchanges), std::to_string(tally.replies), std::to_string(tally.problems)});
  }
  std::ranges::sort(rows.begin() + 1, rows.end(), {}, [](const auto& row) { return natural_key(row.front()); });
  return "\n" + format_table(rows);
}

Duration Summary::percentile(std::uint64_t percent) const {
  std::uint64_t seen = 0;
  for (const auto& [latency, count] : latencies_) {
    seen += count;
    if (seen * 100 >= timed_ * percent) return std::clamp(latency, fastest_, slowest_);
  }
  return slowest_;
}

std::string Summary::latency_line() const {
  if (timed_ == 0) return {};
  return fmt::format("\nlatency of {}: min {}, median {}, 99th percentile {}, max {}\n",
                     counted(timed_, "reply", "replies"), latency_text(fastest_), latency_text(percentile(50)),
                     latency_text(percentile(99)), latency_text(slowest_));
}

std::string Summary::text(const Reading& reading, AdviceContext context, bool colour) const {
  const std::string total = counted(all_.exchanges, "exchange");
  const std::vector<std::string> doubts = doubts_.list(reading, symptoms_);
  std::string text;
  if (all_.problems != 0) {
    text = paint(fmt::format("Something is wrong in {} of {}:", all_.problems, total), Colour::red, colour) + "\n" +
           problem_table();
    if (!doubts.empty()) text += paint("But this is in doubt:", Colour::yellow, colour) + "\n";
  } else if (doubts.empty()) {
    text = paint("Nothing is wrong in " + total + ".", Colour::green, colour) + "\n";
  } else {
    text = paint("No fault shows in " + total + ", but this is in doubt:", Colour::yellow, colour) + "\n";
  }
  for (const std::string& doubt : doubts) text += "  " + doubt + "\n";
  context.has_gaps = reading.doubt_count() != 0;
  return text + tally_table("device", units_) + tally_table("function", functions_) + latency_line() +
         advice_text(symptoms_, context, colour);
}

}  // namespace metersim
