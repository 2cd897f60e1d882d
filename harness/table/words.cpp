#include "harness/table/words.hpp"

#include <algorithm>
#include <unordered_map>

#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

/// Meanings by key. Each meaning comes with its keys, separated by spaces, the most telling first.
template <typename Meaning>
class Vocabulary {
 public:
  struct Entry {
    Meaning meaning;
    std::size_t rank;
  };

  Vocabulary(std::initializer_list<std::pair<Meaning, std::string_view>> groups) {
    for (const auto& [meaning, keys] : groups) {
      for (const std::string_view key : split(keys, ' ')) entries_.emplace(key, Entry{meaning, entries_.size()});
    }
  }

  /// Tries the whole text, then the text without its brackets.
  [[nodiscard]] const Entry* find(std::string_view text) const {
    auto found = entries_.find(key_of(text));
    if (found == entries_.end()) found = entries_.find(key_of(split_aside(text).main));
    return found == entries_.end() ? nullptr : &found->second;
  }
  [[nodiscard]] std::optional<Meaning> operator[](std::string_view text) const {
    const Entry* entry = find(text);
    return entry == nullptr ? std::nullopt : std::optional(entry->meaning);
  }

 private:
  std::unordered_map<std::string_view, Entry> entries_;
};

constexpr std::array<std::string_view, 12> blanks{
    std::string_view("\0", 1), " ", "\t", "\r", "\n", "\f", "\u00A0", "\u3000", "\u202F", "\u2009", "\u200B", "\uFEFF"};

constexpr std::array<std::pair<std::string_view, std::string_view>, 23> plain_forms{
    {{"\u00A0", " "}, {"\u3000", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u200B", ""}, {"\uFEFF", ""},
     {"\u2212", "-"}, {"\u2013", "-"}, {"\u2014", "-"}, {"\u301C", "~"}, {"…", "..."},   {"×", "*"},
     {"÷", "/"},      {"、", ";"},     {"【", "["},     {"】", "]"},     {"ä", "ae"},    {"ö", "oe"},
     {"ü", "ue"},     {"Ä", "Ae"},     {"Ö", "Oe"},     {"Ü", "Ue"},     {"ß", "ss"}}};

std::string fold_character(std::string_view character) {
  if (character.size() == 3 && character[0] == '\xEF') {
    const int code = 0xF000 | (character[1] & 0x3F) << 6 | (character[2] & 0x3F);
    if (code >= 0xFF01 && code <= 0xFF5E) return {static_cast<char>(code - 0xFEE0)};
  }
  for (const auto& [fancy, plain] : plain_forms) {
    if (fancy == character) return std::string(plain);
  }
  // The letters of U+00C0 to U+00FF lose their accents, and combining accents go.
  constexpr std::string_view latin = "AAAAAAACEEEEIIIIDNOOOOO*OUUUUYTsaaaaaaaceeeeiiiidnooooo/ouuuuyty";
  if (character.size() == 2 && character[0] == '\xC3') return {latin[character[1] & 0x3F]};
  return character.size() == 2 && character[0] == '\xCC' ? std::string{} : std::string(character);
}

const Vocabulary<Field>& headings() {
  static const Vocabulary<Field> words{
      {Field::address,
       "addresshex hexaddress 十六进制地址 address registeraddress modbusaddress startaddress startingaddress "
       "dataaddress "
       "regaddress regaddr addr addressdec decaddress decimaladdress 寄存器地址 参数地址 数据地址 起始地址 modbus地址 "
       "通讯地址 地址 "
       "十进制地址 registeradresse startadresse modbusadresse adresse adr plcaddress plc地址 registernumber registerno "
       "registernummer modbusregister 寄存器号 register reg 寄存器 offset hex"},
      {Field::name,
       "name registername parametername variablename signalname tagname dataname 参数代号 名称 参数名称 数据名称 "
       "寄存器名称 变量名 "
       "变量名称 信号名称 参数名 bezeichnung parameter variable signal tag symbol 参数 数据项 项目 messgroesse "
       "messwert item"},
      {Field::type, "datatype dataformat 数据类型 数据格式 datentyp datenformat type format 类型 格式 typ"},
      {Field::table,
       "table registertype objecttype 寄存器类型 registertyp tabelle functioncode functioncodes fc 功能码 "
       "funktionscode function funktion"},
      {Field::length,
       "length words wordcount registers registercount numberofregisters noofregisters regs datalength len size count "
       "quantity "
       "qty 数据长度word 数据长度 长度 字长 字数 寄存器数 寄存器数量 寄存器个数 laenge anzahlregister anzahl worte"},
      {Field::bytes,
       "bytes bytecount lengthbytes sizebytes lengthbyte datalengthbytes laengebytes 字节数 字节 长度字节 "
       "数据长度字节"},
      {Field::order, "order byteorder wordorder endianness 字节序 字节顺序 bytereihenfolge"},
      {Field::scale,
       "scale scalefactor scaling scalingfactor multiplier factor resolution gain 系数 比例系数 比例因子 倍率 比例 "
       "缩放 缩放系数 分辨率 增益 精度 "
       "计算公式 faktor skalierung skalierungsfaktor aufloesung multiplikator"},
      {Field::divisor, "divisor divider 除数 teiler"},
      {Field::decimals, "decimals decimalplaces 小数位 小数位数 nachkommastellen"},
      {Field::unit, "unit units uom engineeringunit engineeringunits 单位 einheit"},
      {Field::access,
       "access rw readwrite accesstype accessmode permission 读写属性 读写 读写类型 读写权限 访问 访问权限 权限 属性 "
       "zugriff zugriffsart attribute mode"},
      {Field::min, "min minimum minvalue minimumvalue lowerlimit 最小值 最小 下限 minwert minimalwert untergrenze"},
      {Field::max, "max maximum maxvalue maximumvalue upperlimit 最大值 最大 上限 maxwert maximalwert obergrenze"},
      {Field::range,
       "range valuerange datarange settingrange 数据范围 取值范围 设置范围 数值范围 范围 wertebereich bereich"},
      {Field::choices, "enum enumeration options choices 枚举 枚举值 选项"},
      {Field::value,
       "value default defaultvalue initialvalue initial 默认值 初始值 缺省值 出厂值 数值 值 wert standardwert vorgabe "
       "werkseinstellung"},
      {Field::description,
       "description desc 参数说明 说明 描述 beschreibung meaning 含义 comment comments remark remarks note notes 备注 "
       "bemerkung kommentar"},
      {Field::label, "label 标签"},
      {Field::sign, "sign signed 正负 符号 vorzeichen"},
      {Field::read_functions, "readfunctions"},
      {Field::write_functions, "writefunctions"},
      {Field::addressing, "addressing"}};
  return words;
}

const Vocabulary<TypeWord>& types() {
  static const Vocabulary<TypeWord> words{
      {{Type::bit}, "bit bool boolean coil 位 布尔 开关量"},
      {{Type::u16},
       "u16 uint16 uint16t int16u word ushort unsignedshort unsignedint16 unsigned16 16bitunsigned u8 uint8 byte uchar "
       "bitmap bitfield bitfield16 enum enum16 字 单字 字节 字节数据 无符号短整型 16位无符号整数 无符号16位 wort"},
      {{Type::u16, true}, "uint unsigned unsignedint unsignedinteger 无符号整型 无符号整形 无符号整数 无符号"},
      {{Type::i16},
       "i16 s16 int16 int16t sint16 int16s short signedshort signedword signedint16 signed16 16bitsigned i8 s8 int8 "
       "短整型 短整形 16位有符号整数 有符号16位"},
      {{Type::i16, true},
       "int integer signed signedint signedinteger 整形 整型 整数 整形数据 有符号整型 有符号整形 有符号整数 有符号 "
       "ganzzahl"},
      {{Type::u32},
       "u32 uint32 uint32t int32u dword udint ulong unsignedlong unsignedint32 unsigned32 32bitunsigned doubleword "
       "bitfield32 双字 无符号长整型 无符号长整形 32位无符号整数 无符号32位 doppelwort"},
      {{Type::i32},
       "i32 s32 int32 int32t sint32 int32s dint long longint signedlong signedint32 signed32 32bitsigned 长整形 长整型 "
       "长整形数 长整数 有符号长整型 32位有符号整数 有符号32位"},
      {{Type::u64}, "u64 uint64 uint64t int64u qword ulint lword unsigned64 unsignedlonglong"},
      {{Type::i64}, "i64 s64 int64 int64t sint64 lint longlong signed64"},
      {{Type::f32},
       "f32 float32 real real32 real4 single fp32 32bitfloat ieee754float 单精度浮点 单精度浮点数 单精度浮点型 单精度"},
      {{Type::f32, true},
       "float floatingpoint ieee754 浮点 浮点形 浮点型 浮点数 浮点数据 gleitkomma gleitkommazahl fliesskomma"},
      {{Type::f64}, "f64 float64 double lreal real64 64bitfloat 双精度浮点 双精度浮点数 双精度"},
      {{Type::bcd16}, "bcd16"},
      {{Type::bcd16, true}, "bcd bcd码"},
      {{Type::bcd32}, "bcd32"},
      {{Type::text}, "text string str ascii char utf8 ascii码 字符串 字符 zeichenkette"},
      {{Type::wide_text}, "widetext"},
      {{Type::bcd_datetime}, "bcddatetime"}};
  return words;
}

/// Number types of one kind, from narrow to wide.
constexpr std::array<std::array<Type, 3>, 4> families{{{Type::u16, Type::u32, Type::u64},
                                                       {Type::i16, Type::i32, Type::i64},
                                                       {Type::f32, Type::f64, Type::f64},
                                                       {Type::bcd16, Type::bcd32, Type::bcd32}}};

}  // namespace

std::string_view strip(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string fold(std::string_view text) {
  if (std::ranges::all_of(text, is_ascii)) return printable(strip(text));
  std::string out;
  for (text = strip(text); !text.empty();) {
    const std::size_t size = std::max<std::size_t>(1, utf8_character_size(text));
    const bool is_umlaut =
        text.starts_with("\u0308") && !out.empty() && mentions(out.substr(out.size() - 1), "a|o|u|A|O|U");
    out += is_umlaut ? "e" : fold_character(text.substr(0, size));
    text.remove_prefix(size);
  }
  return printable(out);
}

std::string key_of(std::string_view text) {
  std::string key = lower(fold(text));
  std::erase_if(key, [](char c) { return is_ascii(c) && !is_digit(c) && !is_letter(c); });
  return key;
}

bool mentions(std::string_view text, std::string_view parts) {
  return std::ranges::any_of(split(parts, '|'),
                             [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

Bracketed split_aside(std::string_view text) {
  const std::string plain = fold(text);
  const std::size_t open = plain.find_last_of("([");
  if (open == std::string::npos || (!plain.ends_with(')') && !plain.ends_with(']'))) return {plain, {}};
  return {std::string(trim(plain.substr(0, open))), std::string(trim(plain.substr(open + 1, plain.size() - open - 2)))};
}

std::optional<Heading> heading_of(std::string_view text) {
  const auto* entry = headings().find(text);
  return entry == nullptr ? std::nullopt : std::optional(Heading{entry->meaning, entry->rank});
}

std::optional<TypeWord> type_of(std::string_view text) {
  const std::string key = key_of(text);
  if (const auto exact = types()[key]) return exact;
  // Other text in brackets may change the meaning, as in "float (CDAB)", so only a count of characters is taken.
  const std::size_t stem = key.find_last_not_of("0123456789") + 1;
  const auto word = types()[key.substr(0, stem)];
  const auto characters = parse_integer(key.substr(stem));
  if (!word || word->type != Type::text || !characters) return std::nullopt;
  return TypeWord{Type::text, false, static_cast<std::size_t>(*characters)};
}

Type with_width(Type type, std::size_t words) {
  for (const auto& family : families) {
    const auto* const found = std::ranges::find(family, words, words_of);
    if (std::ranges::count(family, type) != 0 && found != family.end()) return *found;
  }
  return type;
}

Type with_sign(Type type, bool is_signed) {
  const bool is_integer = std::ranges::count(families[0], type) + std::ranges::count(families[1], type) != 0;
  return is_integer ? with_width(is_signed ? Type::i16 : Type::u16, words_of(type)) : type;
}

std::optional<Access> access_of(std::string_view text) {
  static const Vocabulary<Access> words{
      {Access::r, "r ro read readonly 只读 读 可读 lesen nurlesen l"},
      {Access::w, "w wo write writeonly 只写 写 可写 schreiben nurschreiben"},
      {Access::rw, "rw wr readwrite readandwrite writeread 读写 可读写 可读可写 lesenschreiben lesenundschreiben ls"}};
  return words[text];
}

std::optional<Table> table_named(std::string_view text) {
  static const Vocabulary<Table> words{
      {Table::holding, "holding holdingregister holdingregisters hr 4x 4xxxx 保持寄存器 halteregister"},
      {Table::input, "input inputregister inputregisters ir 3x 3xxxx 输入寄存器 eingangsregister"},
      {Table::coil, "coil coils 0x 0xxxx 线圈 spule spulen"},
      {Table::discrete, "discrete discreteinput discreteinputs di 1x 1xxxx 离散输入 离散量输入"}};
  return words[text];
}

std::optional<ByteOrder> order_of(std::string_view text) {
  static const Vocabulary<ByteOrder> words{{ByteOrder::abcd, "abcd ab bigendian 大端"},
                                           {ByteOrder::cdab, "cdab wordswap wordswapped"},
                                           {ByteOrder::badc, "badc ba byteswap byteswapped"},
                                           {ByteOrder::dcba, "dcba"}};
  return words[text];
}

std::optional<bool> signedness_of(std::string_view text) {
  static const Vocabulary<bool> words{{true, "signed yes y s true 有 是 有符号 ja"},
                                      {false, "unsigned no n u false 无 否 无符号 nein"}};
  return words[text];
}

bool is_placeholder(std::string_view text) {
  const std::string plain = lower(fold(text));
  return plain.find_first_not_of("-/\\") == std::string::npos || plain == "n/a" || plain == "n.a." || plain == "无";
}

bool is_reserved(std::string_view text) {
  static const Vocabulary<bool> words{{true, "reserved reserve unused notused spare 保留 预留 备用 未使用 reserviert"}};
  return words[text].has_value();
}

bool is_unit(std::string_view text) {
  static const Vocabulary<bool> words{
      {true,
       "v kv mv a ma ka w kw mw var kvar mvar va kva mva wh kwh mwh varh kvarh mvarh vah kvah ah hz khz s ms min h "
       "° °c °f ℃ rpm rmin bar pa kpa mpa bps m3 m³ m3h m³h ohm ω"}};
  return text == "%" || words[text].has_value();
}

}  // namespace metersim::table
