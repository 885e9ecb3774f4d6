"""XMG metagrammars and lexicons: from the classes of ``.mg`` files to trees and entries."""
