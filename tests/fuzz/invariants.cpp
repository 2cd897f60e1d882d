#include <cstdlib>

#include "sim/base/format.hpp"
#include "sim/base/json.hpp"
#include "sim/explain/exchange_text.hpp"
#include "sim/explain/fields.hpp"
#include "sim/explain/journal.hpp"
#include "sim/session/memory_link.hpp"
#include "sim/wire/framing.hpp"
#include "tests/fuzz/fuzz.hpp"
#include "tests/support/lone_bus.hpp"

namespace metersim::fuzz {
namespace {

void require_cover(const std::vector<Field>& fields, ByteView frame) {
  std::size_t end = 0;
  for (const Field& field : fields) {
    require(field.offset == end, "each field starts where the last ended");
    end += field.size;
  }
  require(end == frame.size(), "the fields cover the frame");
}

void require_answer(const Exchange& exchange) {
  require(exchange.request.message != nullptr, "junk gets no reply");
  if (exchange.cause() == Incident::collision) return;
  const Message& request = *exchange.request.message;
  const auto reply = request.framing->open_valid(exchange.answer.frame);
  require(reply.has_value(), "a reply is a valid frame");
  if (!request.is_modbus()) return;
  require(reply->pdu().size() <= max_pdu_size, "a reply fits a PDU");
  require(reply->unit == request.unit && reply->transaction == request.transaction, "a reply names its request");
  require(agree_at(0, reply->pdu(), request.pdu(), exception_flag), "a reply has its request's function");
}

/// A request that suits `value` if the operation does, and writes `fill` to each of its bytes.
Bytes request_for(const Register& value, std::uint8_t code, Operation operation, std::uint8_t fill) {
  const std::size_t count = holds_bits(*value.table) ? 1 : value.codec.size() / 2;
  const std::size_t size = data_size(*value.table, count);
  Bytes pdu{code};
  const auto add_range = [&] {
    append_word(pdu, value.address);
    append_word(pdu, count);
  };
  if (is_read(operation)) add_range();
  if (operation == Operation::write_coil || operation == Operation::write_register) {
    append_word(pdu, value.address);
    append(pdu, Bytes{fill, 0});
  } else if (operation == Operation::mask_write) {
    append_word(pdu, value.address);
    append(pdu, Bytes{0, 0xFF, fill, 0});
  } else if (is_write(operation)) {
    add_range();
    pdu.push_back(low_byte(size));
    pdu.insert(pdu.end(), size, fill);
  }
  return pdu;
}

std::vector<Bytes> requests_for(const Profile& profile) {
  constexpr std::size_t most_values = 6;
  std::vector<Bytes> pdus;
  for (std::uint8_t code = 1; code < exception_flag; ++code) {
    const Operation operation = profile.functions.at(code);
    if (operation == Operation::report_server_id) pdus.push_back({code});
    if (operation == Operation::device_identification) pdus.push_back({code, device_identification_type, 3, 0});
    if (!is_read(operation) && !is_write(operation)) continue;
    std::size_t taken = 0;
    for (const Register* value : profile.table(table_of(operation))) {
      if (is_write(operation) && !value->writable) continue;
      pdus.push_back(request_for(*value, code, operation, taken % 2 == 0 ? 0xFF : 0));
      if (++taken == most_values) break;
    }
  }
  for (const VendorCommand& command : profile.commands)
    append(pdus.emplace_back(1, byte_of(command.function)), command.data);
  for (const Register* value : profile.exact_values) {
    const bool is_holding = value->table == Table::holding;
    pdus.push_back(request_for(*value, is_holding ? 3 : 4, Operation::read_holding, 0));
  }
  return pdus;
}

}  // namespace

void require(bool holds, std::string_view invariant, std::source_location where) {
  if (holds) return;
  fmt::print(stderr, "{}:{}: broken invariant: {}\n", where.file_name(), where.line(), invariant);
  std::abort();
}

void require_json(std::string_view text) { json::parse(text, std::string(text)); }

void require_fields(const Framing& framing, ByteView request, ByteView reply, const Profile* profile) {
  require_cover(request_fields(framing, request, profile), request);
  require_cover(reply_fields(framing, request, reply, profile), reply);
}

const ProfilePtr& profile_of_everything() {
  static const ProfilePtr loaded = load_profile(METERSIM_SOURCE_DIR "/tests/fuzz/corpus/profile/everything.json");
  return loaded;
}

void Witness::observe(const Exchange& exchange) {
  const Arrival& request = exchange.request;
  const ByteView reply = exchange.answer.frame;
  append(heard, request.bytes);
  append(answered, reply);
  require(request.message == nullptr || request.framing->is_valid(request.bytes), "a frame is valid");
  if (exchange.remark.empty()) {
    if (!reply.empty()) require_answer(exchange);
    require(request.message != nullptr || exchange.cause(), "junk has a reason");
  }
  require(!exchange.cause() || !explain(exchange).empty(), "a reason has words");
  require(log_line(exchange, false).find('\x1B') == std::string::npos, "a log line cannot steer a terminal");
  std::string entry;
  append_journal_entry(entry, exchange, 1);
  require_json(entry);
  require_fields(*request.framing, request.bytes, reply, exchange.profile());
}

void exercise(const Meter& meter) {
  using namespace std::chrono_literals;
  Witness witness;
  test::LoneBus lone({meter});
  Clock& clock = lone.clock;
  Bus& bus = lone.bus;
  clock.set_speed(1, Instant{});
  lone.responder.add_observer(witness);
  const Meter& live = bus.meters().front();
  MemoryLink link(lone.responder);
  const auto send = [&](const Bytes& frame) {
    link.exchange(frame);
    link.wait(70ms);
  };
  if (const auto& rules = meter.profile().dlt645) {
    for (const Dlt645Item& item : rules->items) {
      const std::uint32_t id = item.identifier;
      const Bytes read{0x11, low_byte(id), low_byte(id >> 8), low_byte(id >> 16), low_byte(id >> 24)};
      send(Header{.framing = &framings::dlt645, .meter = live.port().dlt645.value_or(MeterAddress{})}.wrap(read));
    }
  }
  for (const Bytes& pdu : requests_for(meter.profile())) send(Header{&framings::rtu, live.unit()}.wrap(pdu));
  bus.reboot(live, link.now(), Duration::zero());
  // Formulas of time, and whatever a counter steers, cost in proportion to the jump.
  lone.advance(live.values().is_varying() || meter.profile().counters_steer ? 2s : 10'000'000'000s);
  bus.meters().front().advance_to(clock.at(link.now()));
}

}  // namespace metersim::fuzz
