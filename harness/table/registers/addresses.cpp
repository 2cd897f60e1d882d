#include <algorithm>

#include "harness/table/registers/notation.hpp"
#include "harness/table/registers/steps.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/format.hpp"

namespace metersim::table {
namespace {

class Locator {
 public:
  Locator(const std::vector<WrittenAddress>& addresses, const Notation& notation, Findings& findings)
      : notation_(notation),
        findings_(findings),
        has_suffixes_(std::ranges::any_of(addresses,
                                          [](const WrittenAddress& address) { return address.cell.first.suffixed; })) {}

  [[nodiscard]] Place place_of(const WrittenAddress& address) const {
    const std::string text = cited(address.entry->record.text(Field::address));
    Place place = locate(address.cell.first, *address.entry, text);
    place.bit = address.cell.bit;
    if (notation_.twins_name_tables && address.twin) place.table = address.twin->reference_table();
    if (!address.cell.last) return place;
    const Place last = locate(*address.cell.last, *address.entry, text);
    if (last.address < place.address || (last.table && last.table != place.table))
      throw InputError(text + " is not an ascending range within one table");
    place.span = static_cast<std::uint32_t>(last.address - place.address + 1);
    if (address.cell.listed != 0 && address.cell.listed != place.span)
      throw InputError(text + " lists addresses that do not follow each other");
    return place;
  }

 private:
  /// Among addresses with a mark, one without is hex if it is written like them.
  [[nodiscard]] Base base_of(const Numeral& numeral, const Entry& entry) const {
    if (numeral.marked()) return Base::hex;
    if (notation_.base) return *notation_.base;
    const bool is_hex = numeral.padded() || (has_suffixes_ && numeral.digits.size() == 4);
    findings_.note(is_hex ? "address read as hex, since other rows have an H or 0x (--address-base)"
                          : "address read as decimal (--address-base)",
                   entry.row());
    return is_hex ? Base::hex : Base::decimal;
  }

  [[nodiscard]] Place locate(const Numeral& numeral, const Entry& entry, const std::string& text) const {
    const Numbering numbering = notation_.numbering;
    const bool is_reference =
        (numbering == Numbering::reference || numbering == Numbering::reference_from_zero) && !numeral.marked();
    Place place;
    std::int64_t number = 0;
    if (is_reference) {
      place.table = numeral.reference_table();
      if (!place.table)
        throw InputError(text + " is not a 4xxxx number: five or six digits, as in 00001, 10001, 30001 or 40001");
      number = numeral.reference_number() - (numbering == Numbering::reference ? 1 : 0);
    } else {
      const Base base = base_of(numeral, entry);
      if (base == Base::decimal && numeral.has_letter())
        throw InputError(text + " is not decimal, as the other addresses are");
      number = numeral.in(base) - (numbering == Numbering::from_one ? 1 : 0);
    }
    if (number < 0 || number > UINT16_MAX)
      throw CellError(fmt::format("{} is wire address {}, outside 0 to 65535", text, number),
                      "check --numbering, --address-base and --column address=HEADER");
    place.address = static_cast<std::uint16_t>(number);
    return place;
  }

  const Notation& notation_;
  Findings& findings_;
  bool has_suffixes_;
};

}  // namespace

void read_addresses(Entries& entries, const Context& context) {
  // Columns of one title are judged together, under whichever header.
  std::map<std::string, std::vector<WrittenAddress>> columns;
  for (Entry& entry : entries) {
    const std::string text = entry.record.text(Field::address);
    const Spot spot = entry.record.spot(Field::address);
    if (const auto cell = read_address_cell(text)) {
      columns[std::string(spot.title)].push_back({&entry, *cell});
    } else if (text.empty()) {
      context.findings.bad_row(spot, "the address is missing");
    } else {
      context.findings.bad_row(spot, cited(text) + " is not an address",
                               "expected a form such as 0x0100, 0100H, 256 or 0100H-0101H");
    }
  }
  for (auto& [title, addresses] : columns) {
    context.findings.basis(Aspect::address, addresses.front().entry->record.spot(Field::address).column_text());
    const auto notation = find_notation(addresses, context);
    if (!notation) continue;
    const Locator locator(addresses, *notation, context.findings);
    for (const WrittenAddress& address : addresses) {
      Entry& entry = *address.entry;
      attempt(entry, Field::address, Loss::row, context.findings, [&] { entry.place = locator.place_of(address); });
    }
  }
}

}  // namespace metersim::table
