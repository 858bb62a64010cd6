SCANNER: type
