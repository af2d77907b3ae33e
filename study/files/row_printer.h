#pragma once

#include <functional>

#include "core/threads/team.h"
#include "study/files/result_files.h"

namespace pdesmas::detail {

// Turns rows into text on a team's threads, a batch at a time, and writes it in the rows' order.
class RowPrinter {
 public:
  // A row is two runs of bytes, and its text is appended to one string for each file. Each part of
  // a batch calls its own copy, which may thus hold scratch space.
  using Print = std::function<void(Bytes head, Bytes rest, std::span<std::string> texts)>;

  RowPrinter(Team& team, std::vector<ResultFile*> files, Print print);

  // Copies the row. `print` gets both runs aligned to kAlignment.
  void Add(Bytes head, Bytes rest);
  // Must follow the last row.
  void Finish();

 private:
  struct alignas(kApart) Piece {
    Buffer rows;
    std::vector<std::string> texts;
    // The text of the batch before, which is written while this batch is printed.
    std::vector<std::string> printed;
  };

  void PrintBatch();
  void PrintPiece(Piece& piece) const;
  void WritePrinted();

  Team& team_;
  std::vector<ResultFile*> files_;
  Print print_;
  std::vector<Piece> pieces_;
  std::size_t full_pieces_ = 0;
};

}  // namespace pdesmas::detail
