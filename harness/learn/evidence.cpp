#include "harness/learn/evidence.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/explain/meaning.hpp"
#include "sim/wire/reader.hpp"

namespace metersim {
namespace {

using Refusal = Evidence::Refusal;

/// It points into `question`.
Request parsed_request(const Message& question) {
  return parse_request(question.pdu(), question.operation(standard_dialects));
}

bool was_served(const Recorded& exchange) {
  const auto reply = exchange.open_reply();
  return reply && !reply->is_exception();
}

std::uint16_t item_at(Table table, ByteView data, std::size_t index) {
  return holds_bits(table) ? static_cast<std::uint16_t>(data[index / 8] >> index % 8 & 1) : word_at(data, index * 2);
}

/// Acknowledge, busy and the two gateway codes tell of the moment, not of the request (AP 7).
bool is_passing(ExceptionCode code) {
  return std::ranges::count(std::array{0x05, 0x06, 0x0A, 0x0B}, byte_of(code)) != 0;
}

std::string limit_key(Table table, bool reads) {
  return fmt::format("max_{}_{}", reads ? "read" : "write", holds_bits(table) ? "bits" : "registers");
}

class Learner {
 public:
  explicit Learner(bool by_parameter) { evidence_.by_parameter = by_parameter; }

  void add_served(const Recorded& exchange) {
    const Message question = *exchange.open_request();
    const Message answer = *exchange.open_reply();
    const Request request = request_of(question);
    if (request.operation == Operation::unknown || !request.well_formed) return;
    const ByteView reply = answer.pdu();
    served_.insert(copy_of(question.pdu()));
    working_.insert(request.function);
    evidence_.functions.insert(request.function);
    if (is_write(request.operation)) add_write(request);
    if (reply.size() < 2) return;
    if (is_read(request.operation)) add_read(request, reply.subspan(2));
    if (request.operation == Operation::report_server_id) evidence_.server_id = copy_of(reply.subspan(2));
    if (request.operation == Operation::device_identification) add_objects(reply);
  }

  /// Call it after every add_served().
  void add_refused(const Recorded& exchange, Refusal refusal) {
    const Message question = *exchange.open_request();
    // A request that was served at another time was lost, not refused.
    if (served_.contains(copy_of(question.pdu()))) return;
    exchange_ = &exchange;
    refusal_ = refusal;
    const Request request = request_of(question);
    const bool unproven = !evidence_.functions.contains(request.function);
    const bool blames_function = !refusal || refusal == ExceptionCode::illegal_function;
    if (request.operation == Operation::unknown || (unproven && blames_function)) {
      if (adopt("unknown_function") || request.operation == Operation::unknown) return;
    }
    if (is_write(request.operation) ? explain_write(request) : is_read(request.operation) && explain_read(request)) {
      evidence_.functions.insert(request.function);
    } else if (unproven) {
      adopt("unknown_function");
    }
  }

  Evidence take() { return std::move(evidence_); }

 private:
  /// With its ranges in words, however addresses count.
  [[nodiscard]] Request request_of(const Message& question) const {
    Request request = parsed_request(question);
    if (!evidence_.by_parameter || holds_bits(table_of(request.operation))) return request;
    for (AddressRange* range : {&request.read, &request.write})
      range->start = static_cast<std::uint16_t>(range->start * 2);
    return request;
  }

  Cell& cell_at(Table table, std::uint32_t address) {
    Cell& cell = evidence_.cells[{table, address}];
    cell.joins_next = evidence_.by_parameter && !holds_bits(table) && address % 2 == 0;
    return cell;
  }

  bool cuts_a_number(Table table, AddressRange range) {
    return std::ranges::any_of(std::array{std::uint32_t{range.start}, range.end()}, [&](std::uint32_t edge) {
      const Cell* before = find(table, edge - 1);
      return before != nullptr && before->joins_next;
    });
  }

  Cell* find(Table table, std::uint32_t address) {
    const auto found = evidence_.cells.find({table, address});
    return found == evidence_.cells.end() ? nullptr : &found->second;
  }

  /// The cells of a range; none unless all are known.
  std::vector<Cell*> cells_of(Table table, AddressRange range) {
    std::vector<Cell*> cells;
    for (std::uint32_t address = range.start; address < range.end(); ++address) {
      if (cells.emplace_back(find(table, address)) == nullptr) return {};
    }
    return cells;
  }

  void add_range(Table table, AddressRange range, bool reads) {
    edges_.insert({{table, range.start}, {table, range.end()}});
    std::uint16_t& longest = longest_[limit_key(table, reads)];
    longest = std::max(longest, range.count);
  }

  void add_read(const Request& request, ByteView data) {
    const Table table = table_of(request.operation);
    if (data.size() != data_size(table, request.read.count) || request.read.end() > address_count) return;
    add_range(table, request.read, true);
    for (std::uint32_t i = 0; i < request.read.count; ++i) {
      Cell& cell = cell_at(table, request.read.start + i);
      if (cell.value) continue;
      cell.value = item_at(table, data, i);
      cell.read_from = request.read.start;
    }
  }

  void add_write(const Request& request) {
    const Table table = table_of(request.operation);
    if (request.write.end() > address_count) return;
    add_range(table, request.write, false);
    for (std::uint32_t i = 0; i < request.write.count; ++i) {
      Cell& cell = cell_at(table, request.write.start + i);
      cell.writable = true;
      if (request.operation != Operation::mask_write) cell.written.insert(item_at(table, request.data, i));
    }
  }

  void add_objects(ByteView reply) {
    ByteReader reader(reply);
    reader.take(6);  // AP 6.21: what comes before the number of objects.
    for (std::uint8_t left = reader.byte(); left > 0; --left) {
      const std::uint8_t id = reader.byte();
      const ByteView text = reader.take(reader.byte());
      const bool is_ascii = std::ranges::all_of(text, [](std::uint8_t c) { return c >= ' ' && c <= '~'; });
      if (!reader.overrun() && is_ascii) evidence_.objects[id].assign(text.begin(), text.end());
    }
  }

  /// Gives a rule the present refusal as its outcome. False when it has another already.
  bool adopt(const std::string& rule) {
    const auto [entry, is_new] = evidence_.rules.try_emplace(rule, refusal_);
    if (is_new) {
      evidence_.notes.push_back(
          fmt::format("{} is inferred from exchange {}: {} got {}.", rule, exchange_->number,
                      describe_request(*exchange_->open_request(), nullptr),
                      refusal_ ? describe_reply(nullptr, *exchange_->open_reply(), nullptr) : "silence"));
    }
    return entry->second == refusal_;
  }

  bool blame_quantity(Table table, AddressRange range, bool reads) {
    const std::string key = limit_key(table, reads);
    const std::uint16_t longest = longest_[key];
    if (range.count <= std::max<std::uint16_t>(longest, 1) || !adopt(reads ? "read_quantity" : "write_quantity"))
      return false;
    const auto limit = static_cast<std::uint16_t>(range.count - 1);
    std::uint16_t& known = evidence_.limits.try_emplace(key, limit).first->second;
    known = longest > 1 && reads && !cells_of(table, range).empty() ? longest : std::min(known, limit);
    return true;
  }

  /// Whether the registers on both sides of `edge` could be one number: no request that was served parts them.
  bool may_join(Table table, std::uint32_t edge) {
    if (holds_bits(table) || edge == 0 || edges_.contains({table, edge})) return false;
    const Cell* first = find(table, edge - 1);
    const Cell* second = find(table, edge);
    const Cell* before = find(table, edge - 2);
    return first != nullptr && second != nullptr && !second->joins_next && (before == nullptr || !before->joins_next);
  }

  /// Numbers are taken to be laid out in pairs from the start of the read that was served, if that explains it.
  bool blame_half(Table table, AddressRange range, const std::string& rule) {
    if (cuts_a_number(table, range)) return adopt(rule);
    for (const bool aligned_only : {true, false}) {
      bool joined = false;
      for (const std::uint32_t edge : {std::uint32_t{range.start}, range.end()}) {
        if (!may_join(table, edge)) continue;
        Cell& first = evidence_.cells[{table, edge - 1}];
        if (aligned_only ? (edge - first.read_from) % 2 == 0 : joined) continue;
        if (!adopt(rule)) return false;
        first.joins_next = joined = true;
      }
      if (joined) return true;
    }
    return false;
  }

  bool explain_read(const Request& request) {
    const Table table = table_of(request.operation);
    const AddressRange range = request.read;
    if (!request.well_formed || range.count == 0 ||
        range.count > (holds_bits(table) ? max_read_bits : max_read_registers))
      return adopt("read_quantity");
    const std::vector<Cell*> cells = cells_of(table, range);
    if (refusal_ == ExceptionCode::illegal_value && blame_quantity(table, range, true)) return true;
    if (cells.empty()) return adopt("unmapped_read") || blame_half(table, range, "half_read");
    const auto unread = std::ranges::find_if(cells, [](const Cell* cell) { return !cell->value; });
    if (unread != cells.end()) return (*unread)->write_only = adopt("write_only_read");
    return blame_quantity(table, range, true) || blame_half(table, range, "half_read");
  }

  /// Narrows a register's range to leave out a value, if all that it is known to hold lies on one side.
  bool blame_value(Cell& cell, std::uint16_t refused) {
    std::set<std::uint16_t> held = cell.written;
    held.insert(cell.start_value());
    const bool above = refused > *held.rbegin();
    if ((!above && refused >= *held.begin()) || !adopt("out_of_range")) return false;
    if (above) {
      cell.max = std::min(cell.max.value_or(UINT16_MAX), static_cast<std::uint16_t>(refused - 1));
    } else {
      cell.min = std::max(cell.min.value_or(0), static_cast<std::uint16_t>(refused + 1));
    }
    return true;
  }

  bool blame_values(const Request& request, const std::vector<Cell*>& cells) {
    if (holds_bits(table_of(request.operation)) || request.operation == Operation::mask_write) return false;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!blame_value(*cells[i], word_at(request.data, i * 2))) continue;
      for (Cell* cell : cells) cell->writable = true;
      return true;
    }
    return false;
  }

  bool explain_write(const Request& request) {
    const Table table = table_of(request.operation);
    const AddressRange range = request.write;
    if (!request.well_formed || range.count == 0 ||
        range.count > (holds_bits(table) ? max_write_bits : max_write_registers))
      return adopt("write_quantity");
    const std::vector<Cell*> cells = cells_of(table, range);
    const bool blames_data = refusal_ == ExceptionCode::illegal_value;
    if (cells.empty()) return adopt("unmapped_write") || (blames_data && blame_quantity(table, range, false));
    const bool may_take_values = !cuts_a_number(table, range) && std::ranges::none_of(cells, &Cell::read_only);
    if (blames_data && may_take_values && blame_values(request, cells)) return true;
    if (const auto fixed = std::ranges::find(cells, false, &Cell::writable); fixed != cells.end()) {
      return (*fixed)->read_only = adopt("read_only_write");
    }
    if (blame_half(table, range, "half_write")) return true;
    return working_.contains(request.function) && (blame_values(request, cells) || blame_quantity(table, range, false));
  }

  Evidence evidence_;
  std::set<Bytes> served_;
  std::set<FunctionCode> working_;
  std::set<Evidence::Place> edges_;  ///< Where a request that was served began or ended.
  std::map<std::string, std::uint16_t> longest_;
  const Recorded* exchange_ = nullptr;  ///< The one being explained,
  Refusal refusal_;                     ///< and what it got.
};

}  // namespace

bool may_count_parameters(const std::vector<const Recorded*>& exchanges) {
  return std::ranges::all_of(exchanges, [](const Recorded* exchange) {
    const Message question = *exchange->open_request();
    const Request request = parsed_request(question);
    const bool served = was_served(*exchange);
    const auto fits = [&](AddressRange range) {
      return range.start * 2U + range.count <= address_count && range.start < address_count / 2 &&
             !(served && range.count % 2 != 0);
    };
    return holds_bits(table_of(request.operation)) || (fits(request.read) && fits(request.write));
  });
}

Evidence weigh(const std::vector<const Recorded*>& exchanges, bool by_parameter) {
  Learner learner(by_parameter);
  for (const Recorded* exchange : exchanges) {
    if (was_served(*exchange)) learner.add_served(*exchange);
  }
  // Reads first, as they show which registers belong together.
  for (const bool writes : {false, true}) {
    for (const Recorded* exchange : exchanges) {
      const auto reply = exchange->open_reply();
      if (!reply || !reply->is_exception() || reply->pdu().size() != 2) continue;
      const ExceptionCode code{reply->pdu()[1]};
      const bool is_its_round = is_write(exchange->open_request()->operation(standard_dialects)) == writes;
      if (is_its_round && code != ExceptionCode{0} && !is_passing(code)) learner.add_refused(*exchange, code);
    }
  }
  // Last, as an exception is better evidence than a silence.
  for (const Recorded* exchange : exchanges) {
    if (exchange->reply.empty()) learner.add_refused(*exchange, std::nullopt);
  }
  return learner.take();
}

}  // namespace metersim
