#include "sim/control/api.hpp"

#include <algorithm>

#include "sim/base/encoding.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/control/streams.hpp"
#include "sim/control/views.hpp"
#include "sim/profile/lookup.hpp"

namespace metersim {
namespace {

using http::Status;

class NotFound : public InputError {
 public:
  using InputError::InputError;
};

/// What a route works with.
struct Call {
  Bench& bench;
  Activity& activity;
  const Site* site;
  Instant now;
  const http::Target& target;
  std::string_view body;
  http::Response& response;  ///< Its body is what the route returns.

  /// The {id} of the path.
  [[nodiscard]] const std::string& id() const { return target.path.at(2); }

  [[nodiscard]] std::optional<std::string> parameter(std::string_view key) const {
    for (const auto& [name, value] : target.query) {
      if (name == key) return value;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::size_t count(std::string_view key, std::size_t otherwise) const {
    const auto text = parameter(key);
    if (!text) return otherwise;
    const std::int64_t number = parse_integer(*text).value_or(-1);
    if (number < 0) throw InputError(fmt::format("{}: expected a whole number from 0 up, found \"{}\"", key, *text));
    return static_cast<std::size_t>(number);
  }

  [[nodiscard]] bool flag(std::string_view key) const {
    const std::string text = parameter(key).value_or("false");
    if (text == "true" || text == "false") return text == "true";
    throw InputError(fmt::format("{}: expected true or false, found \"{}\"", key, text));
  }

  [[nodiscard]] Bytes hex(std::string_view key) const {
    const std::string text = parameter(key).value_or("");
    if (text.empty()) return {};
    if (auto bytes = parse_hex(text)) return std::move(*bytes);
    throw InputError(fmt::format("{}: expected bytes in hex, found \"{}\"", key, text));
  }

  /// Has `read` look through the body, and then throws an InputError for all that was wrong with it.
  void read_body(const std::function<void(const json::Node&)>& read) const {
    if (trim(body).empty()) throw InputError("the body is empty; expected a JSON object");
    Problems problems;
    const json::Value document = json::parse(to_utf8(body, detect_encoding(body)), "body", problems);
    read(json::Node(document, problems));
    problems.throw_if_any();
  }
};

std::pair<Bus&, Meter&> find_meter(const Call& call, const std::string& id) {
  std::vector<std::string_view> ids;
  for (const auto& bus : call.bench.buses()) {
    for (Meter& meter : bus->meters()) {
      if (meter.id() == id) return {*bus, meter};
      ids.emplace_back(meter.id());
    }
  }
  throw NotFound(fmt::format("there is no meter \"{}\"{}", id, suggest(id, ids)));
}

/// The meter of the path, as it is now.
const Meter& current_meter(const Call& call) {
  Meter& meter = find_meter(call, call.id()).second;
  call.bench.catch_up(meter, call.now);
  return meter;
}

/// The meter of the query; null if it names none.
Meter* queried_meter(const Call& call) {
  const auto id = call.parameter("meter");
  return id ? &find_meter(call, *id).second : nullptr;
}

const Framing& queried_framing(const Call& call) {
  const auto name = call.parameter("protocol");
  try {
    return name ? find_framing(*name) : framings::rtu;
  } catch (const InputError& error) {
    throw InputError(fmt::format("protocol: {}", error.what()));
  }
}

std::string get_meters(const Call& call) { return views::meters(call.bench, 1); }
std::string get_registers(const Call& call) { return views::registers(current_meter(call), call.activity.coverage); }
std::string get_links(const Call& call) { return views::links(call.site); }
std::string get_findings(const Call& call) { return call.activity.findings.to_json(); }
std::string get_faults(const Call& call) { return views::faults(call.bench, 1); }
std::string get_fault_kinds(const Call& /*call*/) { return views::fault_kinds(); }
std::string get_clock(const Call& call) { return views::clock(call.bench, call.now); }

std::string get_values(const Call& call) {
  const Meter& meter = current_meter(call);
  const auto word = call.parameter("name");
  if (!word) return views::values(meter);
  return views::values(meter, [wanted = find_by_name_or_address(meter.profile(), *word)](const Register& value) {
    return &value == wanted;
  });
}

std::vector<UserText> read_assignments(const Call& call, const Meter& meter) {
  std::vector<UserText> assignments;
  call.read_body([&](const json::Node& root) {
    // Checked here, so that a key such as "2:voltage" cannot reach another meter.
    for (const json::Node& member : root.members()) {
      if (find_by_name_or_address(meter.profile(), member.key()) == nullptr)
        refuse_unknown_value(member.key(), meter.profile().names);
    }
    if (root.is(json::Kind::object)) assignments = load_assignments(root);
  });
  for (UserText& given : assignments) {
    given.place = AssignmentText(given.text).name;
    given.text = meter.id() + ":" + given.text;
  }
  return assignments;
}

std::string patch_values(const Call& call) {
  const auto [bus, meter] = find_meter(call, call.id());
  const std::vector<UserText> assignments = read_assignments(call, meter);
  if (call.flag("dry_run")) {
    const auto place = static_cast<std::size_t>(&meter - bus.meters().data());
    return views::values(call.bench.preview(bus, assignments, call.now)[place]);
  }
  call.bench.set(bus, assignments, call.now);
  return get_values(call);
}

std::string post_fault(const Call& call) {
  FaultSpec spec;
  call.read_body([&](const json::Node& root) { spec = load_fault(root); });
  spec.place.clear();
  return call.bench.add_fault(spec).to_json();
}

std::string delete_faults(const Call& call) {
  call.bench.clear_faults();
  return get_faults(call);
}

std::string delete_fault(const Call& call) {
  if (!call.bench.remove_fault(static_cast<std::uint64_t>(parse_integer(call.id()).value_or(0)))) {
    throw NotFound(fmt::format("no fault has the id \"{}\"", call.id()));
  }
  return get_faults(call);
}

std::string post_clock(const Call& call) {
  std::optional<long double> seconds;
  std::optional<double> speed;
  call.read_body([&](const json::Node& root) {
    if (!root.object({"advance_s", "speed"})) return;
    if (root.value().items.empty()) root.complain("give advance_s, speed or both");
    seconds = root["advance_s"].number();
    if (const auto text = root["speed"].text()) root["speed"].attempt([&] { speed = parse_clock_speed(*text); });
  });
  const double old_speed = call.bench.clock().speed();
  if (speed) call.bench.set_clock_speed(*speed, call.now);
  try {
    if (seconds) call.bench.advance_clock(static_cast<double>(*seconds), call.now);
  } catch (const InputError&) {
    call.bench.set_clock_speed(old_speed, call.now);
    throw;
  }
  return get_clock(call);
}

std::string get_journal(const Call& call) {
  constexpr std::size_t default_limit = 1000;
  return call.activity.journal.page(call.count("cursor", 0), call.count("limit", default_limit));
}

std::string get_fields(const Call& call) {
  const Framing& framing = queried_framing(call);
  const Meter* meter = queried_meter(call);
  return views::fields(framing, call.hex("request"), call.hex("reply"), meter == nullptr ? nullptr : &meter->profile());
}

std::string get_trace(const Call& call) {
  call.response.content_type = "application/x-ndjson";
  call.response.stream = trace_stream(call.activity.journal);
  return {};
}

std::string get_events(const Call& call) {
  call.response.content_type = "text/event-stream";
  call.response.stream = event_stream(call.bench, call.activity, queried_meter(call), call.count("cursor", 0));
  return {};
}

void require_no_keys(const Call& call, std::string_view action) {
  if (trim(call.body).empty()) return;
  call.read_body([&](const json::Node& root) {
    for (const json::Node& member : root.members()) member.complain(fmt::format("a {} takes no keys", action));
  });
}

std::string post_reboot(const Call& call) {
  const auto [bus, meter] = find_meter(call, call.id());
  require_no_keys(call, "reboot");
  call.bench.reboot(bus, meter, call.now);
  return "{}";
}

std::string post_reset(const Call& call) {
  require_no_keys(call, "reset");
  call.bench.reset(call.now);
  return "{}";
}

std::string post_reload(const Call& call) {
  require_no_keys(call, "reload");
  const Reload reload = call.bench.reload(call.now);
  if (!reload.error.empty()) throw InputError(reload.error);
  return reload.to_json();
}

struct Route {
  std::string_view method;
  std::string_view path;
  std::string (*answer)(const Call&) = nullptr;
  std::string_view parameters;  ///< Those that its query may have, with spaces between.

  [[nodiscard]] bool matches(const http::Target& target) const {
    return std::ranges::equal(
        split(path.substr(1), '/'), target.path,
        [](std::string_view own, std::string_view given) { return own == "{id}" || own == given; });
  }

  void check_query(const http::Target& target) const {
    const auto known = split(parameters, ' ');
    for (const auto& [name, value] : target.query) {
      if (!parameters.empty() && std::ranges::find(known, name) != known.end()) continue;
      throw InputError(fmt::format("unknown parameter \"{}\"{}", name, parameters.empty() ? "" : suggest(name, known)));
    }
  }
};

constexpr std::array routes{
    Route{"GET", "/v1/meters", get_meters},
    Route{"GET", "/v1/meters/{id}/values", get_values, "name"},
    Route{"PATCH", "/v1/meters/{id}/values", patch_values, "dry_run"},
    Route{"GET", "/v1/meters/{id}/registers", get_registers},
    Route{"POST", "/v1/meters/{id}/reboot", post_reboot},
    Route{"GET", "/v1/links", get_links},
    Route{"GET", "/v1/fault-kinds", get_fault_kinds},
    Route{"GET", "/v1/faults", get_faults},
    Route{"POST", "/v1/faults", post_fault},
    Route{"DELETE", "/v1/faults", delete_faults},
    Route{"DELETE", "/v1/faults/{id}", delete_fault},
    Route{"GET", "/v1/clock", get_clock},
    Route{"POST", "/v1/clock", post_clock},
    Route{"GET", "/v1/journal", get_journal, "cursor limit"},
    Route{"GET", "/v1/findings", get_findings},
    Route{"GET", "/v1/fields", get_fields, "protocol request reply meter"},
    Route{"GET", "/v1/trace", get_trace},
    Route{"GET", "/v1/events", get_events, "meter cursor"},
    Route{"POST", "/v1/reload", post_reload},
    Route{"POST", "/v1/reset", post_reset},
};

http::Response refuse_unrouted(std::string_view method, const http::Target& target) {
  const std::string path = "/" + join(target.path, "/");
  std::vector<std::string> allowed;
  std::vector<std::string_view> paths;
  for (const Route& route : routes) {
    if (paths.empty() || paths.back() != route.path) paths.push_back(route.path);
    if (route.matches(target)) allowed.emplace_back(route.method == "GET" ? "GET, HEAD" : route.method);
  }
  if (allowed.empty()) {
    return http::error(Status::not_found, fmt::format("there is no route {}{}", path, suggest(path, paths)));
  }
  const std::string methods = join(allowed, ", ");
  auto response = http::error(Status::method_not_allowed, fmt::format("{} takes {}, not {}", path, methods, method));
  response.headers.emplace_back("Allow", methods);
  return response;
}

}  // namespace

http::Response Api::handle(const http::Request& request, Instant now) {
  bench_.carry_out_due(now);
  try {
    const http::Target target(request.target);
    for (const Route& route : routes) {
      if (route.method != request.method || !route.matches(target)) continue;
      route.check_query(target);
      http::Response response;
      response.body = route.answer({bench_, activity_, site_, now, target, request.body, response}) + '\n';
      if (route.method != "GET") ++activity_.changes;
      return response;
    }
    return refuse_unrouted(request.method, target);
  } catch (const NotFound& error) {
    return http::error(Status::not_found, error.what());
  } catch (const InputError& error) {
    return http::error(Status::bad_request, error.what());
  }
}

}  // namespace metersim
