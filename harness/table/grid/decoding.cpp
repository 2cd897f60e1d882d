#include "harness/table/grid/decoding.hpp"

#include <algorithm>

#include "harness/output/regex.hpp"
#include "harness/table/words/text.hpp"
#include "sim/base/encoding.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::table {
namespace {

constexpr std::size_t bytes_judged = 65536;

struct CodePage {
  std::string_view name;    ///< As --encoding takes it.
  std::string_view common;  ///< The characters that register tables in its languages use most.
};

constexpr std::array<CodePage, 8> code_pages{{
    {"Windows-1252", "°²³µ±×–—‘’“”…•äöüÄÖÜßéèêàâçãõáíóúñåøæÉ\u00A0"},
    {"GBK",
     "电压流功率有无相总数据地址寄存器类型单位读写只值名称参温度设置报警状态时间频因能量保留整浮点字节说明输入出：，（"
     "）、"},
    {"Windows-1251", "оеаинтсрвлкмдпуяыьгзбчйжщцОЕАИНТСРВЛКМДП"},
    {"Windows-1250", "°ąćęłńóśźżŁŚŻáčďéěíňřšťúůýžČŘŠŽőűöü"},
    {"KOI8-R", "оеаинтсрвлкмдпуяыьгзбчйжщц"},
    {"CP932", "電圧流力有効無相積算量周波数率温度設定値名称単位型読書込みのをるしアドレスジタデー"},
    {"CP949", "전압류력유효무상주파수역률온도설정값이름단위소읽기쓰량레지스터데타입평균"},
    {"Big5", "電壓流功率有無相總數據位址暫存器類型單讀寫值名稱參溫度設定警報狀態時間頻因能量"},
}};

/// A file as one code page reads it.
struct Trial {
  const CodePage* page = nullptr;
  double familiarity = 0;  ///< The share of common characters among those that are not ASCII.
  bool is_clean = true;    ///< Every byte is part of a character.
  std::string example;
};

std::string decode(std::string_view bytes, const std::string& name) {
  // The encodings that every reader knows go by looser names, and GBK stands for its successor.
  for (const Encoding known :
       {Encoding::utf8, Encoding::utf16le, Encoding::utf16be, Encoding::gbk, Encoding::windows1252}) {
    if (key_of(name) == key_of(name_of(known))) return to_utf8(bytes, known);
  }
  return to_utf8(bytes, name);
}

Trial try_page(std::string_view bytes, const CodePage& page) {
  static const Regex foreign_character(R"([^\x00-\x7F])");
  static const Regex foreign_word(R"([A-Za-z]{0,8}[^\x00-\x7F](?:[A-Za-z]|[^\x00-\x7F]){1,11})");
  const std::string text = decode(bytes, std::string(page.name));
  const auto characters = foreign_character.groups_in(text);
  const auto is_common = [&](std::string_view character) {
    return page.common.find(character) != std::string_view::npos;
  };
  Trial trial{.page = &page, .is_clean = !mentions(text, "\uFFFD")};
  if (characters.empty() || !trial.is_clean) return trial;
  trial.familiarity =
      static_cast<double>(std::ranges::count_if(characters, is_common)) / static_cast<double>(characters.size());
  trial.example = foreign_word.find(text).value_or(characters.front());
  return trial;
}

/// Western languages scatter their accents among plain letters. Other scripts put such bytes in a row.
bool has_scattered_accents(std::string_view bytes) {
  std::size_t alone = 0;
  std::size_t in_runs = 0;
  for (auto at = bytes.begin(); at != bytes.end();) {
    const auto start = std::find_if_not(at, bytes.end(), is_ascii);
    at = std::find_if(start, bytes.end(), is_ascii);
    const auto size = static_cast<std::size_t>(at - start);
    (size <= 2 ? alone : in_runs) += size;
  }
  return alone > in_runs;
}

std::string examples_of(const std::vector<Trial>& trials) {
  std::vector<std::string> examples;
  for (const Trial& trial : trials) {
    if (trial.is_clean) examples.push_back(fmt::format("{} (--encoding {})", cited(trial.example), trial.page->name));
  }
  return join(examples, " or ");
}

/// Whole lines from the first byte that is not ASCII.
std::string_view sample_of(std::string_view bytes) {
  if (bytes.size() <= bytes_judged) return bytes;
  bytes = {std::ranges::find_if_not(bytes, is_ascii), bytes.end()};
  return bytes.substr(0, std::min(bytes.rfind('\n', bytes_judged), bytes_judged));
}

/// Any bytes are valid in most code pages, so only the words that come out can tell them apart.
std::string guess_code_page(std::string_view whole, Findings& findings) {
  constexpr double nearly_all = 0.9;
  constexpr double clear_lead = 0.25;
  const std::string_view bytes = sample_of(whole);
  std::string western(code_pages[0].name);
  const std::string chinese(code_pages[1].name);
  const bool may_be_western = has_scattered_accents(bytes);
  std::vector<Trial> trials;
  for (const CodePage& page : code_pages) trials.push_back(try_page(bytes, page));
  if (may_be_western && trials[0].familiarity > nearly_all) return western;
  if (!may_be_western) trials[0].familiarity = 0;
  std::ranges::stable_sort(trials, std::greater{}, &Trial::familiarity);
  const Trial& best = trials[0];
  const bool is_clear = best.familiarity - trials[1].familiarity >= clear_lead;
  if (may_be_western && (!is_clear || best.familiarity <= nearly_all)) {
    const std::string& guess = detect_encoding(bytes) == Encoding::gbk ? chinese : western;
    findings.doubt(fmt::format("the encoding is a guess, {}; the text may be {}", guess, examples_of(trials)));
    return guess;
  }
  if (!is_clear)
    findings.stop(
        fmt::format("the file is not UTF-8, and its text may be {}; --encoding takes any name that iconv knows",
                    examples_of(trials)));
  // Greek or Hebrew can pass for an alphabet, but not for the common words of Chinese.
  if (best.page->name != chinese)
    findings.doubt(
        fmt::format("the encoding is a guess; if {} is not a real word, use --encoding", cited(best.example)));
  return std::string(best.page->name);
}

void refuse_documents(std::string_view bytes, const Findings& findings) {
  const bool is_zip = bytes.starts_with("PK\x03\x04");
  if (is_zip && mentions(bytes, "word/document.xml"))
    findings.stop("this is a Word document; copy its table into a text file, and import that");
  if (is_zip || bytes.starts_with("\xD0\xCF\x11\xE0"))
    findings.stop(
        "this is a workbook; open the sheet with the registers, choose File > Save As > CSV UTF-8, and import that "
        "file. Without a desktop: soffice --headless --convert-to csv FILE");
  if (bytes.starts_with("%PDF"))
    findings.stop(
        "this is a PDF; copy its table into a text file, or take its pages with pdftotext -layout -f FIRST -l LAST "
        "FILE, and import that");
}

std::string choose_encoding(std::string_view bytes, const ImportOptions& options, Findings& findings) {
  if (!options.encoding.empty()) return options.encoding;
  const Encoding detected = detect_encoding(bytes);
  const bool is_unicode = detected != Encoding::gbk && detected != Encoding::windows1252;
  return is_unicode ? std::string(name_of(detected)) : guess_code_page(bytes, findings);
}

}  // namespace

std::string decode_table(std::string_view bytes, const ImportOptions& options, Findings& findings) {
  refuse_documents(bytes, findings);
  try {
    const std::string name = choose_encoding(bytes, options, findings);
    findings.note(fmt::format("read as {} (--encoding)", name));
    std::string text = decode(bytes, name);
    if (text.ends_with('\x1A')) text.pop_back();
    return text;
  } catch (const UnknownEncoding& error) {
    findings.stop(error.what());
  }
}

}  // namespace metersim::table
