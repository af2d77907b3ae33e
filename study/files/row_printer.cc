#include "study/files/row_printer.h"

namespace pdesmas::detail {
namespace {

// A piece takes some tenths of a millisecond, and stays in its thread's cache.
constexpr std::size_t kBytesInAPiece = std::size_t{1} << 15;
constexpr std::size_t kPiecesForAThread = 8;

struct alignas(kAlignment) RowSizes {
  std::size_t head;
  std::size_t rest;
};

}  // namespace

RowPrinter::RowPrinter(Team& team, std::vector<ResultFile*> files, Print print)
    : team_(team),
      files_(std::move(files)),
      print_(std::move(print)),
      pieces_(kPiecesForAThread * team.size()) {}

void RowPrinter::Add(Bytes head, Bytes rest) {
  Buffer& rows = pieces_[full_pieces_].rows;
  const RowSizes sizes{head.size(), rest.size()};
  for (const Bytes run : {BytesOf(sizes), head, rest})
    CopyBytes(rows.Extend(Padded(run.size())), run);
  if (rows.size() >= kBytesInAPiece && ++full_pieces_ == pieces_.size()) PrintBatch();
}

void RowPrinter::Finish() {
  PrintBatch();
  WritePrinted();
}

void RowPrinter::PrintBatch() {
  const std::size_t used = std::min(full_pieces_ + 1, pieces_.size());
  team_.Run(team_.ThreadsFor(static_cast<double>(used), 2), 1 + used, [&](Part part) {
    part.index == 0 ? WritePrinted() : PrintPiece(pieces_[part.index - 1]);
  });
  for (Piece& piece : std::span(pieces_).first(used)) piece.printed.swap(piece.texts);
  full_pieces_ = 0;
}

void RowPrinter::PrintPiece(Piece& piece) const {
  const Print print = print_;
  piece.texts.resize(files_.size());
  for (Reader rows(piece.rows.bytes()); !rows.done();) {
    const auto sizes = LoadAs<RowSizes>(rows.Take(sizeof(RowSizes)).data());
    const Bytes head = rows.Take(Padded(sizes.head)).first(sizes.head);
    print(head, rows.Take(Padded(sizes.rest)).first(sizes.rest), piece.texts);
  }
  piece.rows.clear();
}

void RowPrinter::WritePrinted() {
  for (Piece& piece : pieces_) {
    for (std::size_t i = 0; i < piece.printed.size(); ++i) {
      files_[i]->Write(piece.printed[i]);
      piece.printed[i].clear();
    }
  }
}

}  // namespace pdesmas::detail
