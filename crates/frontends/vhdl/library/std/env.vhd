package env is
  procedure finish (status : integer := 0);
  procedure stop (status : integer := 0) is begin finish; end;
  function resolution_limit return delay_length is begin return 1 fs; end;
end package;
