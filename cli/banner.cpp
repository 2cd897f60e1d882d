#include "cli/banner.hpp"

#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"
#include "sim/link/socket.hpp"
#include "sim/meter/access.hpp"

namespace metersim::cli {
namespace {

/// RTU goes without saying.
std::string line_text(const Meter& meter) {
  const Port& port = meter.port();
  const bool names_framing = port.modbus && *port.framing != framings::rtu;
  return names_framing ? fmt::format("{} {}", to_text(port.line), port.framing->name) : to_text(port.line);
}

std::string meter_table(const Bus& bus) {
  std::vector<std::vector<std::string>> rows;
  const auto meters = bus.meters();
  for (std::size_t first = 0, last = 0; first < meters.size(); first = ++last) {
    while (last + 1 < meters.size() && meters[last].port().modbus && meters[last + 1].line() == meters[first].line() &&
           &meters[last + 1].profile() == &meters[first].profile() &&
           byte_of(meters[last + 1].unit()) == byte_of(meters[last].unit()) + 1) {
      ++last;
    }
    const Meter& meter = meters[first];
    const std::string units = first == last
                                  ? fmt::format("unit {}", byte_of(meter.unit()))
                                  : fmt::format("units {}-{}", byte_of(meter.unit()), byte_of(meters[last].unit()));
    const auto& address = meter.port().dlt645;
    rows.push_back({address && !meter.port().modbus ? "DL/T 645 " + dlt645::to_text(*address) : units,
                    meter.profile().name, line_text(meter), meter.profile().title});
  }
  return format_table(rows, "  ");
}

/// mbpoll's flags to read `value`; empty if the meter would refuse.
std::string mbpoll_read(const Profile& profile, const Register& value) {
  const bool holding = value.table == Table::holding;
  const FunctionCode function{holding ? std::uint8_t{3} : std::uint8_t{4}};
  const Request request{function, standard_operation(function), true, value.range()};
  if (profile.operation(function) != request.operation || check_request(profile, request)) return {};
  const Register* served = profile.exact_value(table_of(request.operation), request.read);
  if (served != nullptr && served != &value) return {};
  const std::string start = fmt::format("-0 -r {} -t {}", value.address, holding ? 4 : 3);
  const Codec& codec = value.codec;
  const bool understood = codec.type == Type::f32 || codec.type == Type::i32 || codec.type == Type::u32;
  if (!understood || codec.order == ByteOrder::badc || codec.order == ByteOrder::dcba) {
    return fmt::format("{}{} -c {}", start, codec.words > 1 ? ":hex" : "", codec.words);
  }
  return fmt::format("{}:{}{}", start, codec.is_float() ? "float" : "int", codec.order == ByteOrder::abcd ? " -B" : "");
}

std::string mbpoll_line(const Link& link, const Meter& meter, const std::string& read) {
  const std::string common = fmt::format("-a {} {} -1", byte_of(meter.unit()), read);
  if (link.kind() == LinkKind::tcp) {
    const Endpoint endpoint = parse_endpoint(link.address());
    return fmt::format("  mbpoll -m tcp -p {} {} {}\n", endpoint.port, common, endpoint.host);
  }
  if (link.kind() != LinkKind::pty || !meter.port().takes(framings::rtu)) return {};  // mbpoll has no other.
  constexpr std::array<std::string_view, 3> parities{"none", "odd", "even"};
  const LineSettings line = meter.line();
  const std::string path = link.address().starts_with('/') ? link.address() : "./" + link.address();
  return fmt::format("  mbpoll -m rtu -b {} -P {}{} {} {}\n", line.baud,
                     parities.at(static_cast<std::size_t>(line.parity)), line.stop_bits == 2 ? " -s 2" : "", common,
                     shell_quote(path));
}

std::string suggestion(const Meter& meter, const Site::Group& group) {
  const Register* best = nullptr;  // The first reading with a unit says more than a setting does.
  for (const Register& value : meter.profile().values) {
    if (!value.table || holds_bits(*value.table) || mbpoll_read(meter.profile(), value).empty()) continue;
    if (best == nullptr || (best->unit.empty() && !value.unit.empty())) best = &value;
  }
  if (best == nullptr || !meter.port().modbus) return {};
  std::string lines;
  for (const auto& link : group.links) lines += mbpoll_line(*link, meter, mbpoll_read(meter.profile(), *best));
  if (lines.empty()) return {};
  const std::string scale = best->codec.scale == 1 ? "" : ", in steps of " + format_number(best->codec.scale);
  return fmt::format("Read {} ({}{}):\n{}", best->name, printable(best->show(meter.contents(*best))), scale, lines);
}

}  // namespace

std::string link_table(const Site::Group& group) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(group.links.size());
  for (const auto& link : group.links) rows.push_back({std::string(name_of(link->kind())), link->address()});
  return format_table(rows, "  ");
}

std::string scenario_line(const Bench& bench) {
  const auto steps = bench.scenario().steps();
  if (steps.empty()) return {};
  const std::string last = format_number(to_seconds(steps.back().time.time_since_epoch()));
  const bool repeats = std::holds_alternative<change::Reset>(steps.back().change);
  return fmt::format("Scenario: {}, {} {} s{}\n", counted(steps.size(), "step"),
                     repeats ? "repeated every" : "the last at", last,
                     bench.clock().speed() == 0 ? "; the clock is frozen, so time passes only by `ctl clock`" : "");
}

std::string chance_line(const Bench& bench) {
  std::string faults;
  for (const Fault& fault : bench.faults()) faults += " --fault " + printable(shell_quote(fault.text()));
  const bool may_need_seed = !faults.empty() || bench.varying_meters() > 0 || !bench.scenario().steps().empty();
  if (!may_need_seed) return {};
  return fmt::format("Repeat with --seed {}{}\n", static_cast<std::uint64_t>(bench.seed()), faults);
}

std::string banner(Emulator& emulator) {
  const Bench& bench = emulator.bench();
  const Site& site = emulator.site();
  std::string text;
  for (std::size_t i = 0; i < bench.buses().size(); ++i) {
    const Bus& bus = *bench.buses()[i];
    const std::string name = bench.buses().size() > 1 ? " of bus " + printable(bus.name()) : "";
    if (!bus.meters().empty()) text += fmt::format("Meters{}:\n{}", name, meter_table(bus));
    text += "Links:\n" + link_table(site.groups()[i]);
  }
  if (!emulator.control_address().empty()) text += fmt::format("Control: http://{}/\n", emulator.control_address());
  text += scenario_line(bench) + chance_line(bench);
  if (bench.responder().script() != nullptr) return text;
  return text + suggestion(bench.first_bus().meters().front(), site.groups().front());
}

}  // namespace metersim::cli
