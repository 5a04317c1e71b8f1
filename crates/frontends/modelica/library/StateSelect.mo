type StateSelect = enumeration(never, avoid, default, prefer, always);
