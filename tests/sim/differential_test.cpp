// The same seeded requests to a plain profile and to a libmodbus server. docs/testing.md explains each difference.
#include <doctest/doctest.h>
#include <modbus.h>
#include <sys/socket.h>

#include <set>

#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "tests/support/lone_bus.hpp"
#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

struct Block {
  std::string_view table;
  unsigned start;
  unsigned size;
};
// Between them they touch both ends of the address space, and all but one hold the largest request.
constexpr Block coils{"coil", 0, 2010};
constexpr Block discretes{"discrete", 7, 100};
constexpr Block holdings{"holding", 65536 - 200, 200};
constexpr Block inputs{"input", 1000, 130};

std::uint16_t initial(const Block& block, unsigned index) {
  return static_cast<std::uint16_t>(&block == &coils || &block == &discretes ? index % 3 % 2 : index * 301);
}

ProfilePtr plain_profile() {
  std::vector<std::string> registers;
  for (const Block* block : {&coils, &discretes, &holdings, &inputs}) {
    for (unsigned i = 0; i < block->size; ++i) {
      registers.push_back(fmt::format(R"({{"name":"{0}{1}","table":"{0}","address":{1},"access":"{2}","value":{3}}})",
                                      block->table, block->start + i,
                                      block == &coils || block == &holdings ? "rw" : "r", initial(*block, i)));
    }
  }
  const std::string name = fmt::format("LMB{}", LIBMODBUS_VERSION_STRING);
  return profile_with(R"("functions": {"1": "read_coils", "2": "read_discrete", "3": "read_holding", "4": "read_input",
      "5": "write_coil", "6": "write_register", "8": "diagnostics", "15": "write_coils", "16": "write_registers",
      "17": "report_server_id", "22": "mask_write", "23": "read_write_registers", "43": "device_identification"},
      "identity": {"objects": {"0": "A", "1": "B", "2": "C"}, "server_id": "B4 FF )" +
                      to_hex(Bytes(name.begin(), name.end())) + R"("}, "registers": [)" + join(registers, ",") + "]");
}

/// A libmodbus server at the other end of a socket pair, run in this thread.
class Reference {
 public:
  Reference() {
    std::array<int, 2> ends{};
    REQUIRE(::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0);
    master_ = Fd(ends[0]);
    server_ = Fd(ends[1]);
    modbus_set_socket(context_.get(), server_.get());
    // It sleeps for the first after some errors, and waits the second for the rest of a short request.
    modbus_set_response_timeout(context_.get(), 0, 1);
    modbus_set_byte_timeout(context_.get(), 0, 1);
    for (unsigned i = 0; i < coils.size; ++i) bits()[i] = low_byte(initial(coils, i));
    for (unsigned i = 0; i < discretes.size; ++i) map_->tab_input_bits[i] = low_byte(initial(discretes, i));
    for (unsigned i = 0; i < holdings.size; ++i) words()[i] = initial(holdings, i);
    for (unsigned i = 0; i < inputs.size; ++i) map_->tab_input_registers[i] = initial(inputs, i);
  }

  Bytes exchange(ByteView request) {
    bits_before_.assign(bits().begin(), bits().end());
    words_before_.assign(words().begin(), words().end());
    REQUIRE(::send(master_.get(), request.data(), request.size(), 0) == std::ssize(request));
    Bytes buffer(MODBUS_TCP_MAX_ADU_LENGTH);
    const int size = modbus_receive(context_.get(), buffer.data());
    if (size > 0) modbus_reply(context_.get(), buffer.data(), size, map_.get());
    modbus_flush(context_.get());
    buffer.resize(std::max<ssize_t>(::recv(master_.get(), buffer.data(), buffer.size(), MSG_DONTWAIT), 0));
    return buffer;
  }

  /// Takes back what the last request wrote.
  void undo() {
    std::ranges::copy(bits_before_, bits().begin());
    std::ranges::copy(words_before_, words().begin());
  }

  std::span<std::uint8_t> bits() { return {map_->tab_bits, coils.size}; }
  std::span<std::uint16_t> words() { return {map_->tab_registers, holdings.size}; }

 private:
  Fd master_;
  Fd server_;
  std::unique_ptr<modbus_t, void (*)(modbus_t*)> context_{modbus_new_tcp("127.0.0.1", 0), modbus_free};
  std::unique_ptr<modbus_mapping_t, void (*)(modbus_mapping_t*)> map_{
      modbus_mapping_new_start_address(coils.start, coils.size, discretes.start, discretes.size, holdings.start,
                                       holdings.size, inputs.start, inputs.size),
      modbus_mapping_free};
  Bytes bits_before_;
  std::vector<std::uint16_t> words_before_;
};

struct Trial {
  Bytes pdu;
  int surplus = 0;  ///< Bytes more than its function code and byte count call for.
};

/// Makes requests that are mostly valid, and otherwise wrong in any number of ways, mostly by one.
class Generator {
 public:
  Trial next() {
    pdu_ = {low_byte(one_of({1, 2, 3, 4, 5, 6, 8, 15, 16, 17, 22, 23, 43, below(25), below(256)}))};
    const bool known = add_fields();
    pdu_.resize(std::min(pdu_.size(), max_pdu_size));
    const std::size_t due = wanted_ == 0 ? pdu_.size() : std::exchange(wanted_, 0);
    if (known && below(20) == 0) pdu_.resize(std::min<std::size_t>(1 + below(pdu_.size() + 3), max_pdu_size));
    return {pdu_, static_cast<int>(pdu_.size()) - static_cast<int>(due)};
  }

 private:
  bool add_fields() {
    switch (pdu_[0]) {
      case 1: add_range(coils, 2000); break;
      case 2: add_range(discretes, 2000); break;
      case 3: add_range(holdings, 125); break;
      case 4: add_range(inputs, 125); break;
      case 5:
        add_address(coils, 1);
        append_word(pdu_, one_of({0, 0xFF00, 0, 0xFF00, 0x00FF, below(65536)}));
        break;
      case 6:
      case 22:
        add_address(holdings, 1);
        add_random(pdu_[0] == 6 ? 2 : 4);
        break;
      case 8: append(pdu_, Bytes{0, low_byte(below(2)), low_byte(below(256)), 0}); return false;
      case 15: add_data((add_range(coils, 1968) + 7) / 8); break;
      case 16: add_data(add_range(holdings, 123) * 2); break;
      case 17: break;
      case 23:
        add_range(holdings, 125);
        add_data(add_range(holdings, 121) * 2);
        break;
      case 43: append(pdu_, Bytes{low_byte(one_of({13, 14})), 1, 0}); return false;
      default: add_random(below(5)); return false;
    }
    return true;
  }

  void add_address(const Block& block, unsigned count) {
    const unsigned last = block.start + block.size - count;
    const unsigned inside = block.start + below(count < block.size ? block.size - count : 1);
    append_word(pdu_, below(3) > 0 ? inside : one_of({block.start, block.start - 1, last, last + 1, below(65536)}));
  }

  unsigned add_range(const Block& block, unsigned limit) {
    const unsigned count =
        below(3) > 0 ? 1 + below(20) : one_of({0, limit, limit + 1, 1 + below(limit), 1 + below(limit), below(65536)});
    add_address(block, count);
    append_word(pdu_, count);
    return count;
  }

  void add_data(unsigned size) {
    pdu_.push_back(low_byte(below(8) > 0 ? size : one_of({0, size - 1, size + 1, below(256)})));
    add_random(pdu_.back());
    wanted_ = pdu_.size();
  }

  void add_random(unsigned size) {
    while (size-- > 0) pdu_.push_back(low_byte(random_.next()));
  }
  unsigned below(std::size_t count) { return static_cast<unsigned>(random_.below(count)); }
  unsigned one_of(std::initializer_list<unsigned> choices) { return choices.begin()[below(choices.size())]; }

  Random random_{Seed{20260101}};
  Bytes pdu_;
  std::size_t wanted_ = 0;
};

/// The kind of difference that two unequal reply PDUs show, or nothing if it is not a known one.
std::string difference(const Trial& trial, const Bytes& ours, const Bytes& theirs) {
  const Bytes& pdu = trial.pdu;
  const std::uint8_t code = pdu[0];
  const auto refusal = [&](std::uint8_t exception) { return Bytes{low_byte(code | 0x80), exception}; };
  if (ours == refusal(3)) {
    if (trial.surplus < 0) return theirs.empty() ? "short request" : "";
    if (trial.surplus > 0) return theirs.empty() ? "" : "long request";
    if (code == 5 && word_at(pdu, 3) != 0 && word_at(pdu, 3) != 0xFF00 && theirs == refusal(2)) {
      return "bad coil value at a bad address";
    }
    if (code == 15 && pdu[5] > (word_at(pdu, 3) + 7) / 8 && !theirs.empty()) return "too many coil bytes";
  }
  if (ours == refusal(1) && code == 0 && pdu.size() < 5 && theirs.empty()) return "function 00";
  if (ours == refusal(1) && code == 7 && theirs.empty()) return "function 07";
  if (ours == refusal(1) && code >= 0x80 && theirs == Bytes{low_byte(code - 0x80), 1}) return "function above 7FH";
  if (code == 8 && pdu[2] == 0 && ours == pdu && theirs == refusal(1)) return "diagnostics";
  if (code == 43 && ours == hex("2B 0E 01 81 00 00 03 00 01 41 01 01 42 02 01 43") && theirs == refusal(1)) {
    return "device identification";
  }
  return "";
}

Bytes with_header(std::size_t transaction, ByteView pdu) {
  Bytes frame;
  for (const std::size_t word : {transaction, std::size_t{0}, pdu.size() + 1}) append_word(frame, word);
  frame.push_back(1);
  append(frame, pdu);
  return frame;
}

Bytes pdu_of(const Bytes& reply, std::size_t transaction) {
  if (reply.empty()) return {};
  REQUIRE(reply.size() > 7);
  Bytes pdu(reply.begin() + 7, reply.end());
  REQUIRE(reply == with_header(transaction, pdu));
  return pdu;
}

template <typename Number>
std::vector<Number> contents(const Meter& meter, Table table) {
  std::vector<Number> numbers;
  for (const Register* value : meter.profile().table(table)) {
    numbers.push_back(static_cast<Number>(word_at(meter.contents(*value), 0)));
  }
  return numbers;
}

TEST_CASE("a plain profile answers as libmodbus does, but for the listed differences") {
  LoneBus lone({Meter(plain_profile(), UnitId{1}, "plain@1")});
  const Bus& bus = lone.bus;
  MemoryLink link(lone.responder, LinkKind::tcp);
  Reference reference;
  Generator generator;
  std::map<std::string, int> differences;
  std::set<int> served;
  std::set<int> exceptions;
  for (std::size_t i = 0; i < 10'000; ++i) {
    const Trial trial = generator.next();
    const Bytes request = with_header(i, trial.pdu);
    const Bytes ours = pdu_of(link.exchange(request), i);
    const Bytes theirs = pdu_of(reference.exchange(request), i);
    REQUIRE(!ours.empty());
    if (ours == theirs) {
      ours[0] < 0x80 ? served.insert(ours[0]) : exceptions.insert(ours[1]);
      continue;
    }
    const std::string kind = difference(trial, ours, theirs);
    REQUIRE_MESSAGE(!kind.empty(), to_hex(trial.pdu), ": ours ", to_hex(ours), ", libmodbus ", to_hex(theirs));
    ++differences[kind];
    reference.undo();  // No difference has us write.
  }

  CHECK(std::ranges::equal(contents<std::uint8_t>(bus.meters()[0], Table::coil), reference.bits()));
  CHECK(std::ranges::equal(contents<std::uint16_t>(bus.meters()[0], Table::holding), reference.words()));
  CHECK(served == std::set{1, 2, 3, 4, 5, 6, 15, 16, 17, 22, 23});
  CHECK(exceptions == std::set{1, 2, 3});
  for (const std::string kind :
       {"short request", "long request", "bad coil value at a bad address", "too many coil bytes", "function 00",
        "function 07", "function above 7FH", "diagnostics", "device identification"}) {
    CHECK_MESSAGE(differences[kind] > 0, kind, ": met ", differences[kind], " times");
  }
}

}  // namespace
}  // namespace metersim::test
