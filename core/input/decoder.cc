#include "core/input/decoder.h"

#include <unicode/ucnv.h>
#include <unicode/ucnv_cb.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <span>

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kRawChunk = std::size_t{1} << 16;

// ICU's guesses among the older code pages are left aside, as a file of numbers gives no evidence.
std::string UnicodeEncodingOf(std::string_view start) {
  constexpr std::int32_t kNoEvidence = 10;
  UErrorCode error = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&error));
  ucsdet_setText(detector.getAlias(), start.data(), static_cast<std::int32_t>(start.size()),
                 &error);
  std::int32_t count = 0;
  const UCharsetMatch** best_first = ucsdet_detectAll(detector.getAlias(), &count, &error);
  for (const UCharsetMatch* match : std::span(best_first, count)) {
    std::string name = ucsdet_getName(match, &error);
    if (name.starts_with("UTF") && ucsdet_getConfidence(match, &error) > kNoEvidence) return name;
  }
  return "UTF-8";
}

void OnInvalidBytes(const void* /*context*/, UConverterToUnicodeArgs* conversion, const char* bytes,
                    std::int32_t size, UConverterCallbackReason reason, UErrorCode* error) {
  if (reason > UCNV_IRREGULAR || ucnv_getType(conversion->converter) != UCNV_UTF8) return;
  const icu::UnicodeString text(bytes, size, "windows-1252");
  *error = U_ZERO_ERROR;
  ucnv_cbToUWriteUChars(conversion, text.getBuffer(), text.length(), 0, error);
}

}  // namespace

Decoder::Converter Decoder::Open(const char* encoding) {
  UErrorCode error = U_ZERO_ERROR;
  Converter converter(ucnv_open(encoding, &error), ucnv_close);
  ucnv_setToUCallBack(converter.get(), OnInvalidBytes, nullptr, nullptr, nullptr, &error);
  if (U_FAILURE(error) != 0) throw std::bad_alloc();  // these encodings are built in
  return converter;
}

// No byte gives more than one unit, and the converter holds back less than one character.
void Decoder::Convert(std::string& text) {
  units_.resize(raw_.size() + U8_MAX_LENGTH);
  const char* source = raw_.data();
  UChar* target = units_.data();
  UErrorCode error = U_ZERO_ERROR;
  ucnv_toUnicode(from_.get(), &target, units_.data() + units_.size(), &source,
                 raw_.data() + raw_.size(), nullptr, static_cast<UBool>(ended_), &error);
  damaged_ = U_FAILURE(error) != 0;
  icu::UnicodeString(UBool{0}, units_.data(), static_cast<std::int32_t>(target - units_.data()))
      .toUTF8String(text);
}

bool Decoder::Next(std::string& text) {
  constexpr std::size_t kTellingBytes = 256;
  for (text.clear(); text.empty(); Convert(text)) {
    if (damaged_) throw InputError("the file is damaged here, or is not text; save it as UTF-8");
    if (ended_) return false;
    raw_.resize(kRawChunk);
    in_.read(raw_.data(), kRawChunk);
    if (in_.bad()) throw InputError("the file cannot be read any further");
    raw_.resize(static_cast<std::size_t>(in_.gcount()));
    ended_ = raw_.size() < kRawChunk;
    if (!from_)
      from_ = Open(UnicodeEncodingOf(std::string_view(raw_).substr(0, kTellingBytes)).c_str());
  }
  return true;
}

}  // namespace pdesmas::detail
